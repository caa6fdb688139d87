import { relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** Something that stops generation, or deserves a warning: where it is, what is wrong and what to do. */
export interface Fault {
  /** Relative to the project's folder. */
  readonly file: string;
  readonly line?: number | undefined;
  /** The route or group, such as `todos.get`. */
  readonly subject?: string | undefined;
  readonly problem: string;
  readonly remedy: string;
}

export function placeOf({ file, line }: Pick<Fault, "file" | "line">): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function formatFault(fault: Fault): string {
  return `${placeOf(fault)}  ${fault.subject ? `${fault.subject}: ` : ""}${fault.problem}\n  ${fault.remedy}`;
}

/** What `generate` throws for a spec, or an output folder, that it cannot accept. Nothing has been written. */
export class GenerationError extends Error {
  readonly faults: readonly Fault[];

  constructor(faults: readonly Fault[]) {
    super(faults.map(formatFault).join("\n\n"));
    this.name = "GenerationError";
    this.faults = faults;
  }
}

/** A path as messages show it: from the project's folder, with forward slashes. */
export function displayPath(root: string, path: string): string {
  return relative(root, path).replaceAll(sep, "/") || ".";
}

/** The places in a stack trace, innermost first. */
export function placesInStack(stack: string | undefined, root: string): { file: string; line: number }[] {
  return [
    ...(stack ?? "").matchAll(/^\s*at (?:async )?(?:[^(\n]*\()?((?:file:\/\/|\/|[a-z]:\\).*?):(\d+):\d+\)?$/gim),
  ].map(([, path = "", line]) => ({
    file: displayPath(root, path.startsWith("file:") ? fileURLToPath(path) : path),
    line: Number(line),
  }));
}
