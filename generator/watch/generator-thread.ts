import { createRequire } from "node:module";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import type { Job, News, Outcome } from "./generator-worker.js";

const entry = fileURLToPath(new URL(`generator-worker${extname(import.meta.url)}`, import.meta.url));

/** When this package runs from source, its loader does not reach a thread. */
function spawn(): Worker {
  if (!entry.endsWith(".ts")) return new Worker(entry);
  const [loader, path] = [createRequire(entry).resolve("jiti"), entry].map((text) => JSON.stringify(text));
  return new Worker(`require(${loader}).createJiti(${path}).import(${path})`, { eval: true, execArgv: [] });
}

/**
 * Runs the spec in a thread that stays warm from one job to the next.
 * A spec that exits or throws late ends only the thread, and a new thread forgets the modules that Node has cached.
 */
export class GeneratorThread {
  #worker: Worker | undefined;

  /** One job at a time. Rejects if the thread ends first. */
  run(job: Job, onFile: (path: string) => void): Promise<Outcome | undefined> {
    this.#worker ??= this.#start();
    const worker = this.#worker;
    return new Promise((resolve, reject) => {
      const onExit = (code: number): void => reject(new Error(`process.exit(${code}) was called`));
      const onNews = (news: News): void => {
        if ("files" in news) for (const path of news.files) onFile(path);
        else {
          worker.off("message", onNews).off("error", reject).off("exit", onExit);
          resolve(news.outcome);
        }
      };
      worker.on("message", onNews).on("error", reject).on("exit", onExit).postMessage(job);
    });
  }

  #start(): Worker {
    const worker = spawn();
    const forget = (): void => {
      if (this.#worker === worker) this.#worker = undefined;
    };
    return worker.on("error", forget).on("exit", forget);
  }

  /** The next job gets a new thread. */
  discard(): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
  }
}
