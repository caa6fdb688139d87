import type { JSDocStructure, OptionalKind } from "ts-morph";
import { commentLines } from "./code-text.js";

/** A JSDoc comment as ts-morph takes it. */
export function docs(paragraphs: readonly (string | false | undefined)[]): OptionalKind<JSDocStructure>[] {
  const lines = commentLines(paragraphs);
  // ts-morph takes a line's own leading asterisk for the comment's, and joins it to a slash that follows.
  return lines.length > 0 ? [{ description: lines.map((line) => line.replace(/^\*/, "\\*")).join("\n") }] : [];
}
