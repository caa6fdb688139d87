import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createJiti, type Jiti, type TransformOptions, type TransformResult } from "jiti";
import { cleanText } from "../../source-text.js";

/** Loads the compiler, which takes longer than a small server's start. The loader is made later, to see the latest tsconfig.json. */
export function prepareLoader(root: string): () => Jiti {
  const base = join(root, "package.json");
  const compiler = createJiti(base, { fsCache: false });
  compiler.transform({
    source: 'import a from "a"; export const b: number = await a;',
    filename: "warm.ts",
    ts: true,
    async: true,
  });

  function transform(options: TransformOptions): TransformResult {
    const { filename, source: read } = options;
    // jiti has read the file as UTF-8, which it may not be.
    const source = filename && read.includes("\uFFFD") ? cleanText(readFileSync(filename)) : read;
    return compiler.options.transform?.({ ...options, source }) ?? { code: source };
  }

  return () => {
    const tsconfig = join(root, "tsconfig.json");
    return createJiti(base, {
      transform,
      // Without that folder, jiti would keep code in the temporary folder that all users share.
      fsCache: existsSync(join(root, "node_modules")),
      tsconfigPaths: existsSync(tsconfig) && tsconfig,
    });
  };
}
