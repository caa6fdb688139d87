import { resolve } from "node:path";
import type { Api } from "../runtime/contract/api.js";
import { displayPath, GenerationError } from "./faults.js";
import { loadSpec, specFileOf } from "./load/load-spec.js";
import { buildModel } from "./model/build-model.js";
import type { Model } from "./model/model.js";

/** Where a project's spec is. */
export interface SpecOptions {
  /** The project's folder, which the other paths start from. By default the working directory. */
  cwd?: string | undefined;
  /** The spec's entry file, or its folder. By default `spec/index.ts`. */
  spec?: string | undefined;
}

export interface CheckedSpec {
  readonly root: string;
  readonly specFile: string;
  readonly spec: Api;
  readonly model: Model;
}

/** Loads and checks a project's spec: the start of every command. */
export async function readSpec(options: SpecOptions, onFile?: (path: string) => void): Promise<CheckedSpec> {
  const root = resolve(options.cwd ?? ".");
  const specFile = specFileOf(resolve(root, options.spec ?? "spec/index.ts"));
  const spec = await loadSpec(specFile, root, onFile);
  return { root, specFile, spec, model: buildModel(spec, root, displayPath(root, specFile)) };
}

/** Runs `work`, and restates a failure of the file system as a fault. */
export function withFileFaults<Result>(root: string, folder: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    const file = displayPath(root, "path" in error ? String(error.path) : folder);
    const problem = `the file system refused (${error.message.split(",")[0]})`;
    throw new GenerationError([
      { file, problem, remedy: "Check that the path is free and writable. The earlier output is unchanged." },
    ]);
  }
}
