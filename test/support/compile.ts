import { execFile } from "node:child_process";
import { join } from "node:path";
import { expect } from "vitest";
import { repository } from "./project.js";

export const strictOptions = {
  target: "es2022",
  module: "nodenext",
  types: ["node"],
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  verbatimModuleSyntax: true,
  erasableSyntaxOnly: true,
  skipLibCheck: true,
  noEmit: true,
};

/** Runs a program to its end. */
export function run(command, inputs, options = {}) {
  return new Promise((resolve) => {
    execFile(command, inputs, { maxBuffer: 1 << 26, ...options }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? 1) : 0, stdout, stderr }),
    );
  });
}

/** Runs a program that must succeed, and gives its output. */
export async function succeed(cwd, command, ...words) {
  const { code, stdout, stderr } = await run(command, words, { cwd });
  expect(code, `${command} ${words.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** Type-checks a project against the built package, as a user's compiler would, and gives the errors. */
export async function compile(project, { compiler = "typescript-7", include = ["**/*.ts"], ...options } = {}) {
  const paths = {
    swytch: [join(repository, "dist/runtime/index.d.ts")],
    "swytch/generator": [join(repository, "dist/generator/index.d.ts")],
    "swytch/*": [join(repository, "dist/runtime/*/index.d.ts")],
  };
  project.write({
    "tsconfig.check.json": JSON.stringify({ compilerOptions: { ...strictOptions, paths, ...options }, include }),
  });
  const tsc = join(repository, "node_modules", compiler, "bin/tsc");
  const { code, stdout, stderr } = await run(
    process.execPath,
    [tsc, "-p", "tsconfig.check.json", "--pretty", "false"],
    { cwd: project.root },
  );
  return code === 0 ? [] : (stdout + stderr || `exit ${code}`).trim().split(/\n(?=\S)/);
}

/** Runs the built `swytch` command in a project. */
export function swytch(project, ...words) {
  return run(process.execPath, [join(repository, "dist/generator/cli.js"), ...words], { cwd: project.root });
}
