import { ts } from "ts-morph";
import { indent } from "../emit/code-text.js";
import { decodeSource, type SourceText } from "../source-text.js";

/** Where handlers stand: an object literal, or a class. */
export type Holder = ts.ObjectLiteralExpression | ts.ClassLikeDeclaration;

export const membersOf = (holder: Holder): readonly (ts.ObjectLiteralElementLike | ts.ClassElement)[] =>
  ts.isObjectLiteralExpression(holder) ? holder.properties : holder.members;

/**
 * A file of the author's. It only ever gains text, at places found in its syntax tree.
 * ts-morph's own editing is not used, because it re-indents and changes line ends.
 */
export class AuthorFile {
  readonly path: string;
  readonly tree: ts.SourceFile;
  readonly #source: SourceText;
  readonly #insertions: { at: number; text: string }[] = [];

  constructor(path: string, bytes: Buffer) {
    this.path = path;
    this.#source = decodeSource(bytes);
    this.tree = ts.createSourceFile(path, this.#source.text, ts.ScriptTarget.Latest, true);
  }

  /** The line of the first syntax error, if there is one. */
  get brokenLine(): number | undefined {
    // The parser keeps its errors on the tree, but does not declare them.
    const [first]: ts.Diagnostic[] = Reflect.get(this.tree, "parseDiagnostics") ?? [];
    return first && this.#lineAt(first.start ?? 0);
  }

  #lineAt(position: number): number {
    return this.tree.getLineAndCharacterOfPosition(position).line + 1;
  }

  lineOf(node: ts.Node): number {
    return this.#lineAt(node.getStart());
  }

  #marginAt(position: number): string {
    const { text } = this.#source;
    return /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", position) + 1, position))?.[0] ?? "";
  }

  #insert(at: number, text: string): void {
    this.#insertions.push({ at, text: this.#source.text.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text });
  }

  /** Adds `members`, written with two-space indents, after all that `holder` has. */
  append(holder: Holder, members: readonly string[]): void {
    const { text } = this.#source;
    const isObject = ts.isObjectLiteralExpression(holder);
    const last = membersOf(holder).at(-1);
    const outer = this.#marginAt(holder.getStart());
    const own = last && this.lineOf(last) > this.lineOf(holder) ? this.#marginAt(last.getStart()) : undefined;
    const step = own?.slice(outer.length) || (/^(\t| {2,4})(?=[^\s*])/m.exec(text)?.[1] ?? "  ");
    const written = members.map((member) =>
      indent(
        member.replace(/^( {2})+/gm, (spaces) => step.repeat(spaces.length / 2)),
        own ?? outer + step,
      ),
    );
    if (isObject && last && !holder.properties.hasTrailingComma) this.#insert(last.end, ",");
    const brace = holder.end - 1;
    const at = text.slice(0, brace).trimEnd().length;
    const lineEnd = text.slice(at, brace).search(/\r?\n/);
    const gap = (member: string, index: number): string =>
      member.includes("\n") && (last || index > 0) ? "\n\n" : "\n";
    const added = written.map((member, index) => gap(member, index) + member + (isObject ? "," : "")).join("");
    this.#insert(at + Math.max(lineEnd, 0), lineEnd < 0 ? `${added}\n${outer}` : added);
  }

  addImport(statement: string): void {
    const last = this.tree.statements.findLast(ts.isImportDeclaration);
    const { text } = this.#source;
    if (!last) this.#insert(text.startsWith("\uFEFF") ? 1 : 0, `${statement}\n`);
    else this.#insert(ts.getTrailingCommentRanges(text, last.end)?.at(-1)?.end ?? last.end, `\n${statement}`);
  }

  /** Every identifier in the file, so that an import can avoid them all. */
  words(): string[] {
    return this.#source.text.match(/[\p{ID_Continue}$]+/gu) ?? [];
  }

  /** The new bytes; undefined if nothing was added. */
  changed(): Buffer | undefined {
    if (this.#insertions.length === 0) return undefined;
    const { text, encode } = this.#source;
    const sorted = this.#insertions.toSorted((first, second) => first.at - second.at);
    const pieces = sorted.map(({ at, text: added }, index) => text.slice(sorted[index - 1]?.at ?? 0, at) + added);
    return encode(pieces.join("") + text.slice(sorted.at(-1)?.at));
  }
}
