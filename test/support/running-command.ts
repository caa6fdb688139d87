import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { vi } from "vitest";
import { repository } from "./project.js";

/** Tries `check` until it stops throwing. */
export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 15 });

/** Starts a program that keeps running. */
export function startProgram(cwd, words, env = {}) {
  const child = spawn(process.execPath, words, { cwd, env: { ...process.env, SWYTCH_ENV: "", ...env } });
  const exited = once(child, "exit");
  let read = 0;
  const command = {
    output: "",
    /** Waits for `pattern` in what is printed after the last match. */
    next: (pattern) =>
      eventually(() => {
        const match = pattern.exec(command.output.slice(read));
        if (!match) throw new Error(`No ${pattern} in:\n${command.output.slice(read)}`);
        read += match.index + match[0].length;
        return match;
      }),
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      return (await exited)[0];
    },
  };
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text) => {
      command.output += text;
    });
  return command;
}

export const startSwytch = (project, words, env) =>
  startProgram(project.root, [join(repository, "dist/generator/cli.js"), ...words], env);
