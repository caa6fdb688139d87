import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createJiti, type TransformOptions, type TransformResult } from "jiti";
import { displayPath, GenerationError } from "../faults.js";
import { cleanText, decodeSource } from "../source-text.js";

/** jiti has read the file as UTF-8, which it may not be. */
function textOf(file: string, source: string, root: string): string {
  if (!source.includes("\uFFFD")) return source;
  const bytes = readFileSync(file);
  if (decodeSource(bytes).isUnicode) return cleanText(bytes);
  const line = source.slice(0, source.indexOf("\uFFFD")).split("\n").length;
  throw new GenerationError([
    { file: displayPath(root, file), line, problem: "this is not valid UTF-8", remedy: "Save the file as UTF-8." },
  ]);
}

/** To get from `./a.js` to `a.ts`, jiti tries some forty paths, which took a quarter of a large spec's time. */
function withSourceImports(code: string, file: string): string {
  return code.replace(
    /(?<=var \w+ = (?:\w+\()?await jitiImport\(")(\.\.?\/[\w./-]+)\.js(?="\))/g,
    (given, stem: string) => {
      const exists = (extension: string): boolean => existsSync(join(dirname(file), stem + extension));
      return !exists(".js") && exists(".ts") ? `${stem}.ts` : given;
    },
  );
}

/** The last result for each file, so that a watch compiles only what has changed. */
const compiled = new Map<string, { source: string; result: TransformResult }>();

/** Turns a file of the spec into the code that jiti runs. */
export function compileSource(file: string, options: TransformOptions, root: string): TransformResult {
  const source = textOf(file, options.source, root);
  const key = `${options.async} ${file}`;
  const known = compiled.get(key);
  const compile = (): TransformResult =>
    createJiti(file, { fsCache: false }).options.transform?.({ ...options, source }) ?? { code: source };
  const result = known?.source === source ? known.result : compile();
  compiled.set(key, { source, result });
  return { ...result, code: withSourceImports(result.code, file) };
}
