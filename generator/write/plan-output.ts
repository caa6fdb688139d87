import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Files, generatedNotice } from "../emit/code-text.js";
import { displayPath, type Fault, GenerationError } from "../faults.js";
import { cleanText } from "../source-text.js";

/** A file to write, or with no content to remove. */
export interface Change {
  readonly path: string;
  readonly content: string | Buffer | undefined;
}

export function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    // Whatever stands in the file's way is reported when it is written.
    if (error instanceof Error && "code" in error && ["ENOENT", "ENOTDIR"].includes(String(error.code)))
      return undefined;
    throw error;
  }
}

function isOurs(text: string): boolean {
  return text.slice(0, 500).includes(generatedNotice) || /"?x-generated-by"?: ?"?swytch/.test(text.slice(0, 500));
}

function lastWritten(manifestPath: string): string[] {
  try {
    const { files } = JSON.parse(cleanText(readFileSync(manifestPath)));
    return files.filter((name: unknown) => typeof name === "string" && !name.split(/[/\\]/).includes(".."));
  } catch {
    return [];
  }
}

/**
 * What must change for `folder` to hold `files`. Line ends do not count, since git may have converted them.
 * A file is removed only if the manifest says that the last run wrote it, and it still says that it is generated.
 */
export function planOutput(files: Files, folder: string, root: string, manifestName = ".swytch-files.json"): Change[] {
  const manifest = `${JSON.stringify({ "x-generated-by": "swytch", files: [...files.keys()].sort() }, null, 2)}\n`;
  const previous = new Set(lastWritten(join(folder, manifestName)));
  const changes: Change[] = [];
  const faults: Fault[] = [];
  for (const [name, content] of new Map(files).set(manifestName, manifest)) {
    const path = join(folder, name);
    const bytes = readIfPresent(path);
    const existing = bytes && cleanText(bytes);
    if (existing === content) continue;
    if (existing && name !== manifestName && !previous.has(name) && !isOurs(existing)) {
      faults.push({
        file: displayPath(root, path),
        problem: "this file is in the way, and swytch did not write it",
        remedy: "Move it, or choose another folder with --out.",
      });
    }
    changes.push({ path, content });
  }
  if (faults.length > 0) throw new GenerationError(faults);
  for (const name of previous) {
    const bytes = files.has(name) ? undefined : readIfPresent(join(folder, name));
    if (bytes && isOurs(cleanText(bytes))) changes.push({ path: join(folder, name), content: undefined });
  }
  return changes;
}
