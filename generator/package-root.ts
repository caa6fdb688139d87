import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";

const manifest = createRequire(import.meta.url).resolve("swytch/package.json");

/** The folder that this package is installed in, whether it runs from source or from `dist`. */
export const packageRoot: string = dirname(manifest);

export function packageVersion(): string {
  return JSON.parse(readFileSync(manifest, "utf8")).version;
}
