import {
  chmodSync,
  existsSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import type { Change } from "./plan-output.js";

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It still holds something.
  }
}

/** Writes every file beside its place before any is moved in, so that a failure leaves the old ones whole. */
export function applyChanges(changes: readonly Change[]): void {
  const staged: { from: string; to: string }[] = [];
  const created: string[] = [];
  try {
    for (const { path, content } of changes) {
      if (content === undefined) continue;
      const exists = existsSync(path);
      const to = exists ? realpathSync(path) : path;
      const folder = mkdirSync(dirname(to), { recursive: true });
      if (folder) created.push(folder);
      const from = `${to}.${process.pid}.tmp`;
      staged.push({ from, to });
      writeFileSync(from, content);
      if (exists) chmodSync(from, statSync(to).mode);
    }
  } catch (error) {
    for (const path of [...staged.map(({ from }) => from), ...created]) rmSync(path, { force: true, recursive: true });
    throw error;
  }
  for (const { from, to } of staged) renameSync(from, to);
  for (const { path, content } of changes) {
    if (content !== undefined) continue;
    rmSync(path);
    removeIfEmpty(dirname(path));
  }
}
