import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { displayPath, GenerationError } from "../faults.js";

/** Whether one letter added, dropped, changed or swapped with its neighbour turns `typed` into `name`. */
function isOneEditFrom(typed: string, name: string): boolean {
  let same = 0;
  while (same < typed.length && typed[same] === name[same]) same++;
  const [left, right] = [typed.slice(same), name.slice(same)];
  const swapped = left.charAt(1) + left.charAt(0) + left.slice(2);
  return [left.slice(1), swapped].includes(right) || [left, left.slice(1)].includes(right.slice(1));
}

/** The one name that `word` may be a slip for: a typo, a longer form or a shorter one. */
export function meantBy(word: string, names: readonly string[]): string | undefined {
  const typed = word.toLowerCase();
  if (typed.length < 2) return undefined;
  const near = names.filter((name) => typed.startsWith(name) || name.startsWith(typed) || isOneEditFrom(typed, name));
  return near.length === 1 ? near[0] : undefined;
}

/** The way up to the project, if `folder` is only one of its subfolders. */
function projectAbove(folder: string): string | undefined {
  for (let at = folder; ; at = dirname(at)) {
    if (existsSync(join(at, "package.json")))
      return at !== folder && existsSync(join(at, "spec/index.ts")) ? displayPath(folder, at) : undefined;
    if (at === dirname(at)) return undefined;
  }
}

/** In a subfolder, the usual remedy for a missing file would start a second project inside the first. */
export function withWayUp(error: GenerationError): GenerationError {
  const above = projectAbove(process.cwd());
  if (above === undefined) return error;
  const wayUp = `There is a project at ${above}, so run the command there. Otherwise:`;
  return new GenerationError(
    error.faults.map((fault) =>
      fault.problem === "there is no such file" ? { ...fault, remedy: `${wayUp} ${fault.remedy}` } : fault,
    ),
  );
}
