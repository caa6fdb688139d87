import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const bench = fileURLToPath(new URL(".", import.meta.url));
export const repository = join(bench, "..");

/** A fresh folder under `.out` with `files` in it. */
export function scratch(name, files = {}) {
  const folder = join(bench, ".out", name);
  rmSync(folder, { recursive: true, force: true });
  for (const [path, text] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}
