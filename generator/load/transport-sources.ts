import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../package-root.js";
import { cleanText } from "../source-text.js";

/** The SDK's transport, which ships as source so that it can be copied into each generated client. */
export function transportSources(): Map<string, string> {
  const folder = join(packageRoot, "runtime", "client");
  return new Map(
    readdirSync(folder)
      .sort()
      .map((name) => [name, cleanText(readFileSync(join(folder, name)))]),
  );
}
