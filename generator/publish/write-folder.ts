import { resolve } from "node:path";
import type { Files } from "../emit/code-text.js";
import { withFileFaults } from "../project.js";
import { applyChanges } from "../write/apply-changes.js";
import { planOutput } from "../write/plan-output.js";

/** Makes `out` hold `files`. Each `kind` of output keeps its own list there, so that none removes another's files. */
export function writeFolder(files: Files, root: string, out: string, kind: string): void {
  const folder = resolve(root, out);
  withFileFaults(root, folder, () => applyChanges(planOutput(files, folder, root, `.swytch-${kind}.json`)));
}
