import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { displayPath } from "../faults.js";
import type { GenerateOptions } from "../generate.js";
import { GeneratorThread } from "./generator-thread.js";
import type { Outcome } from "./generator-worker.js";
import { nextChange } from "./next-change.js";
import { isTypeScript, resolutionFiles } from "./project-files.js";
import { Snapshot, type Watched } from "./snapshot.js";

export type Reporter = (outcome: Outcome) => void;

/** Generates on demand, and knows whether what the last run read has changed since. */
export class SpecWatch implements Watched {
  readonly root: string;
  readonly #options: GenerateOptions;
  readonly #report: Reporter;
  readonly #thread = new GeneratorThread();
  #read = new Snapshot();

  constructor(options: GenerateOptions, report: Reporter) {
    this.root = resolve(options.cwd ?? ".");
    this.#options = options;
    this.#report = report;
  }

  paths(): Iterable<string> {
    return this.#read.paths();
  }

  changes(): string[] {
    return this.#read.changes();
  }

  /** Says whether the spec was sound. */
  async generate(): Promise<boolean> {
    const { root } = this;
    // Node remembers the modules that it loaded itself, and where it found every file.
    if (!this.changes().every((path) => isTypeScript(path) && existsSync(path))) this.#thread.discard();
    const entry = resolve(root, this.#options.spec ?? "spec/index.ts");
    // An entry that is missing may come back as a folder.
    const files = new Set([entry, join(entry, "index.ts"), ...resolutionFiles(root)]);
    const read = new Snapshot([...files, ...this.paths()]);
    this.#read = read;
    let outcome: Outcome | undefined;
    try {
      outcome = await this.#thread.run({ root, options: this.#options }, (path) => {
        files.add(path);
        read.add(path);
      });
      read.keepOnly(files);
    } catch (error) {
      const problem = `generation was cut short: ${error instanceof Error ? error.message : error}`;
      const remedy = "A spec is run to be read, so keep side effects out of it.";
      outcome = { faults: [{ file: displayPath(root, entry), problem, remedy }] };
    }
    if (outcome) this.#report(outcome);
    return outcome !== undefined && "result" in outcome;
  }

  /** What `file` imports, directly or not. It is asked here because the thread has the compiler loaded. */
  async importsOf(file: string): Promise<string[]> {
    const files = [file];
    const list = (): Promise<unknown> =>
      this.#thread.run({ root: this.root, importsOf: file }, (path) => files.push(path));
    // Something that the spec left running may end the thread. The next one has run no spec.
    await list().catch(list);
    return files;
  }
}

/** Generates now and after each change, until the process is ended. */
export async function watchSpec(options: GenerateOptions, report: Reporter): Promise<never> {
  const spec = new SpecWatch(options, report);
  await spec.generate();
  console.log("Watching the spec. Ctrl-C stops.");
  for (;;) {
    await nextChange([spec]);
    await spec.generate();
  }
}
