import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { extname } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { channel, type Report, stopDeadlineMs } from "./protocol.js";

const entry = fileURLToPath(new URL(`server-entry${extname(import.meta.url)}`, import.meta.url));
const hasGroups = process.platform !== "win32";

export interface ServerListener {
  loaded(path: string): void;
  wrote(path: string): void;
  /** Its entry file has run, to the end or to an error. */
  started(): void;
  /** It ended without being asked to. */
  ended(how: string): void;
}

/** One run of the server. The process is made ahead of its `start`, so that its compiler is loaded by then. */
export class ServerProcess {
  readonly #child: ChildProcess;
  readonly #channel: Socket;
  readonly #exit: Promise<string>;
  #isAlive = true;
  #stopping: Promise<void> | undefined;

  constructor(root: string, main: string, words: readonly string[]) {
    // When this package runs from source, the child needs the same loader.
    const flags = entry.endsWith(".ts") ? process.execArgv : [];
    this.#child = spawn(process.execPath, [...flags, entry, String(process.pid), main, ...words], {
      cwd: root,
      env: { ...process.env, SWYTCH_ENV: process.env.SWYTCH_ENV || "development" },
      stdio: ["inherit", "inherit", "inherit", "pipe"],
      // In a group of its own, whatever it starts can be stopped with it.
      detached: hasGroups,
    });
    // A "pipe" is a socket, and goes both ways.
    this.#channel = (this.#child.stdio[channel] as Socket).on("error", () => {});
    this.#exit = new Promise<string>((resolve) => {
      this.#child.on("error", (error) => resolve(error.message));
      this.#child.on("exit", (code, signal) => resolve(signal ?? `exit code ${code}`));
    }).finally(() => {
      this.#signal("SIGKILL");
      this.#isAlive = false;
    });
  }

  get isAlive(): boolean {
    return this.#isAlive;
  }

  start(listener: ServerListener): void {
    createInterface(this.#channel)
      .on("error", () => {})
      .on("line", (line) => {
        const report: Report = JSON.parse(line);
        if (report.kind === "started") listener.started();
        else listener[report.kind](report.path);
      });
    this.#channel.write("\n");
    void this.#exit.then((how) => this.#stopping ?? listener.ended(how));
  }

  #signal(signal: NodeJS.Signals): void {
    const { pid } = this.#child;
    try {
      if (pid !== undefined && this.#isAlive) process.kill(hasGroups ? -pid : pid, signal);
    } catch {
      // Nothing of it is left.
    }
  }

  /** Resolves when the process is gone, and so its ports are free. */
  stop(): Promise<void> {
    this.#stopping ??= (async () => {
      this.#signal("SIGTERM");
      const deadline = setTimeout(() => this.#signal("SIGKILL"), stopDeadlineMs);
      await this.#exit;
      clearTimeout(deadline);
    })();
    return this.#stopping;
  }
}
