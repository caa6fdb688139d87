import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { createJiti, type TransformOptions, type TransformResult } from "jiti";
import * as contract from "../../runtime/contract/index.js";
import { displayPath, type Fault, GenerationError, placesInStack } from "../faults.js";
import { packageRoot } from "../package-root.js";
import { compileSource } from "./compile-source.js";

/** The spec's entry file, given it or its folder. */
export function specFileOf(path: string): string {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, "index.ts") : path;
}

function faultOf(error: unknown, root: string, file: string): Fault {
  const message = error instanceof Error ? error.message : String(error);
  const syntax = /^ParseError: (.*?)\s*\n\s*(.+):(\d+):\d+$/s.exec(message);
  if (syntax) {
    const problem = `syntax error: ${syntax[1]?.trim()}`;
    return {
      file: displayPath(root, syntax[2] ?? file),
      line: Number(syntax[3]),
      problem,
      remedy: "Correct the syntax.",
    };
  }
  const own = ["generator", "runtime", "dist"].map((folder) => `${displayPath(root, join(packageRoot, folder))}/`);
  const places = placesInStack(error instanceof Error ? error.stack : undefined, root);
  const place = places.find(
    (at) => !at.file.includes("node_modules/") && !own.some((folder) => at.file.startsWith(folder)),
  );
  const missing = /^Cannot find (?:module|package) '([^']+)'/.exec(message)?.[1];
  return {
    ...(place ?? { file: displayPath(root, file) }),
    problem: missing
      ? `cannot find the module ${missing}`
      : `the spec threw while it loaded: ${message.split("\n")[0]}`,
    remedy: missing
      ? "Correct the import, or install the package."
      : "A spec is run to be read, so it must load without error.",
  };
}

/** Runs the spec afresh and gives its default export. `onFile` hears of each source file that it reads. */
export async function loadSpec(
  file: string,
  root: string,
  onFile: (path: string) => void = () => {},
): Promise<contract.Api> {
  const shown = displayPath(root, file);
  onFile(file);
  if (!existsSync(file)) {
    throw new GenerationError([
      { file: shown, problem: "there is no such file", remedy: "Create it, or name the spec with --spec." },
    ]);
  }
  const transform = (options: TransformOptions): TransformResult => {
    const { filename = file } = options;
    onFile(filename);
    return compileSource(filename, options, root);
  };
  // The spec gets this generator's own contract, so that the two cannot be of different versions.
  const virtualModules = { "swytch/contract": contract };
  const tsconfig = join(root, "tsconfig.json");
  let exported: { default?: Partial<contract.Api> };
  try {
    const tsconfigPaths = existsSync(tsconfig) && readFileSync(tsconfig).includes('"paths"') && tsconfig;
    const loader = createJiti(file, { fsCache: false, moduleCache: false, transform, virtualModules, tsconfigPaths });
    exported = await loader.import(file);
  } catch (error) {
    throw error instanceof GenerationError ? error : new GenerationError([faultOf(error, root, file)]);
  }
  // Whether its options are sound is the model's to find out.
  if (exported.default?.kind === "api") return exported.default as contract.Api;
  const problem = Object.keys(exported).includes("default")
    ? "the default export is not made with api()"
    : "there is no default export";
  throw new GenerationError([
    { file: shown, line: 1, problem, remedy: "End the file with: export default api({ title, version, routes });" },
  ]);
}
