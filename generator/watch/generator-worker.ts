// The entry of the thread that generates.
import { resolve } from "node:path";
import { parentPort } from "node:worker_threads";
import { type Fault, GenerationError } from "../faults.js";
import { type GenerateOptions, type GenerateResult, generateFrom } from "../generate.js";
import { readSpec } from "../project.js";
import { importGraph } from "./import-graph.js";
import { isTypeScript } from "./project-files.js";

export type Outcome = { readonly result: GenerateResult } | { readonly faults: readonly Fault[] };

/** To generate, or only to list what the file `importsOf` leads to. */
export type Job = { readonly root: string } & ({ readonly options: GenerateOptions } | { readonly importsOf: string });

/** Files are told as they are read, so that they are known even if the spec ends the thread. */
export type News = { readonly files: readonly string[] } | { readonly outcome: Outcome | undefined };

const post = (news: News): void => parentPort?.postMessage(news);

async function generateOnce(root: string, options: GenerateOptions): Promise<Outcome> {
  const loaded = new Set<string>();
  try {
    const spec = await readSpec(options, (path) => {
      loaded.add(resolve(path));
      post({ files: [resolve(path)] });
    });
    // The loader leaves JSON and JavaScript to Node, and so does not tell of them.
    post({ files: importGraph(loaded, root).filter((path) => !isTypeScript(path)) });
    return { result: await generateFrom(spec, options) };
  } catch (error) {
    post({ files: importGraph(loaded, root) });
    if (!(error instanceof GenerationError)) throw error;
    // A fault may lie outside the spec, such as a file that is in the output's way.
    post({ files: error.faults.map(({ file }) => resolve(root, file)) });
    return { faults: error.faults };
  }
}

parentPort?.on("message", async (job: Job) => {
  if ("importsOf" in job) post({ files: importGraph([job.importsOf], job.root) });
  post({ outcome: "options" in job ? await generateOnce(job.root, job.options) : undefined });
});
