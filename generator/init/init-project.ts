import { existsSync, lstatSync } from "node:fs";
import { dirname, join } from "node:path";
import { withFileFaults } from "../project.js";
import { applyChanges } from "../write/apply-changes.js";
import { readIfPresent } from "../write/plan-output.js";
import { completeManifest, scripts } from "./complete-manifest.js";
import { ManifestFile } from "./manifest-file.js";
import { handlerFiles, mainFiles, settingsFiles, specFiles } from "./starter-files.js";

export interface InitResult {
  readonly created: readonly string[];
  /** Whether a package.json that was there gained keys. */
  readonly extended: boolean;
  readonly kept: readonly string[];
  readonly notes: readonly string[];
  /** Whether generation can run now, and would touch no file that was there. */
  readonly canGenerate: boolean;
  readonly devCommand: string;
}

/** `require.resolve` would also look in NODE_PATH, which an import does not. */
function findsZod(folder: string): boolean {
  return existsSync(join(folder, "node_modules/zod")) || (folder !== dirname(folder) && findsZod(dirname(folder)));
}

/** Writes the parts of a project that `root` lacks: all of them, or on a fault none. */
export function initProject(root: string): InitResult {
  return withFileFaults(root, root, () => {
    // A link that leads nowhere is the author's too.
    const has = (name: string): boolean => lstatSync(join(root, name), { throwIfNoEntry: false }) !== undefined;
    const hadManifest = has("package.json");
    const manifest = new ManifestFile(readIfPresent(join(root, "package.json")));
    const { isModule, notes } = completeManifest(manifest, root);
    // The starter's handlers fit only the starter's spec.
    const handlers = has("spec/index.ts") || has("app/actions") ? {} : handlerFiles;
    const files = { ...settingsFiles, ...specFiles, ...handlers, ...mainFiles(isModule) };
    const missing = Object.entries(files).filter(([name]) => !has(name));
    const content = manifest.changed();
    if (content && has("tsconfig.json"))
      notes.push("`npm start` expects your tsconfig.json to compile app/main.ts to dist/app/main.js.");
    const authored = ["app/actions", "app/actors", "generated"].filter(has);
    const result = {
      created: [...(hadManifest ? [] : ["package.json"]), ...missing.map(([name]) => name)],
      extended: hadManifest && content !== undefined,
      kept: [...(content ? [] : ["package.json"]), ...Object.keys(files).filter(has), ...authored],
      notes,
      canGenerate: authored.length === 0 && findsZod(root),
      devCommand: (manifest.get("scripts", "dev") ?? scripts.dev) === scripts.dev ? "npm run dev" : "npx swytch dev",
    };
    applyChanges([
      ...(content ? [{ path: join(root, "package.json"), content }] : []),
      ...missing.map(([name, text]) => ({ path: join(root, name), content: text })),
    ]);
    return result;
  });
}
