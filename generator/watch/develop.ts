import { statSync } from "node:fs";
import { constants } from "node:os";
import { resolve } from "node:path";
import { displayPath, GenerationError } from "../faults.js";
import type { GenerateOptions } from "../generate.js";
import { nextChange } from "./next-change.js";
import { isInside } from "./project-files.js";
import { ServerFiles } from "./server/server-files.js";
import { ServerProcess } from "./server/server-process.js";
import { type Reporter, SpecWatch } from "./spec-watch.js";

export interface ServerOptions {
  readonly main: string;
  readonly app: string;
  /** The server's own command line. */
  readonly words: readonly string[];
}

function checkMain(root: string, main: string): void {
  try {
    if (statSync(main).isFile()) return;
  } catch {
    // The fault below says it.
  }
  const remedy = "Create it with `swytch init`, or name the server's entry file with --main.";
  throw new GenerationError([{ file: displayPath(root, main), problem: "there is no such file", remedy }]);
}

/** Generates and runs the server, and again after each change, until a signal ends the process. */
export async function develop(options: GenerateOptions, given: ServerOptions, report: Reporter): Promise<never> {
  const spec = new SpecWatch(options, report);
  const { root } = spec;
  const main = resolve(root, given.main);
  const out = resolve(root, options.out ?? "generated");
  checkMain(root, main);
  const files = new ServerFiles(root, [resolve(root, given.app), out]);
  const prepare = (): ServerProcess => new ServerProcess(root, main, given.words);
  let server: ServerProcess | undefined;
  let spare: ServerProcess | undefined = prepare();
  let isEnding = false;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(signal, async () => {
      isEnding = true;
      await Promise.all([server?.stop(), spare?.stop()]);
      process.exit(128 + constants.signals[signal]);
    });
  }

  async function restart(): Promise<void> {
    const [imports] = await Promise.all([spec.importsOf(main), server?.stop()]);
    if (isEnding) return;
    // The new server sees every change up to here, the generator's own included.
    files.reset(imports);
    server = spare?.isAlive ? spare : prepare();
    spare = undefined;
    server.start({
      loaded: (path) => files.noteLoaded(path),
      wrote: (path) => files.noteWritten(path),
      started() {
        if (!isEnding) spare ??= prepare();
      },
      ended: (how) => console.error(`The server ended (${how}). It starts again at the next change.`),
    });
  }

  let isSound = await spec.generate();
  for (let changed: string[] = []; ; ) {
    if (isSound) {
      const [first] = changed;
      const more = changed.length > 1 ? ` and ${changed.length - 1} more` : "";
      if (server && first) console.log(`Restarting: ${displayPath(root, first)}${more} changed.`);
      await restart();
    } else {
      // The server imports the spec, so a new one would not start.
      console.error(`The server ${server?.isAlive ? "runs on as it was" : "waits"} until that is corrected.`);
      files.reset();
    }
    changed = await nextChange([spec, files]);
    if (!isSound || spec.changes().length > 0 || changed.some((path) => isInside(out, path)))
      isSound = await spec.generate();
  }
}
