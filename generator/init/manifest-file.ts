import { findNodeAtLocation, parseTree } from "jsonc-parser";
import { GenerationError } from "../faults.js";
import { decodeSource, type SourceText } from "../source-text.js";

const sections = ["scripts", "dependencies", "devDependencies"];
const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function parse(text: string): Record<string, unknown> {
  const refusal = (problem: string): Error =>
    new GenerationError([{ file: "package.json", problem, remedy: "Correct it, and run `swytch init` again." }]);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw refusal(`this is not valid JSON (${error instanceof Error ? error.message.split("\n")[0] : error})`);
  }
  if (!isObject(value)) throw refusal("this must hold an object");
  for (const key of sections) if (key in value && !isObject(value[key])) throw refusal(`"${key}" must be an object`);
  return value;
}

/** A package.json that only gains keys. They are spliced in, since printing it anew would change its layout. */
export class ManifestFile {
  readonly #source: SourceText;
  readonly #mark: string;
  readonly #original: Record<string, unknown>;
  #text: string;

  constructor(bytes: Buffer = Buffer.alloc(0)) {
    this.#source = decodeSource(bytes);
    this.#mark = this.#source.text.startsWith("\uFEFF") ? "\uFEFF" : "";
    this.#text = this.#source.text.trim() === "" ? "{}\n" : this.#source.text.slice(this.#mark.length);
    this.#original = parse(this.#text);
  }

  /** The keys that it had at first. */
  get keys(): string[] {
    return Object.keys(this.#original);
  }

  /** The value that it had at first. */
  get(...path: string[]): unknown {
    return path.reduce<unknown>((value, key) => (isObject(value) ? value[key] : undefined), this.#original);
  }

  /** Adds `key` at the end of the object at `path`, unless it is there. */
  add(path: readonly string[], key: string, value: unknown): void {
    const [section] = path;
    if (section) this.add([], section, {});
    const text = this.#text;
    const tree = parseTree(text);
    const holder = tree && findNodeAtLocation(tree, [...path]);
    if (!holder || findNodeAtLocation(holder, [key])) return;
    const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
    const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
    const line = (depth: number): string => lineEnd + indent.repeat(depth);
    const entry = `${line(path.length + 1)}${JSON.stringify(key)}: ${JSON.stringify(value)}`;
    const last = holder.children?.at(-1);
    const end = last ? last.offset + last.length : holder.offset + holder.length - 1;
    const before = last
      ? `${text.slice(0, end)},${entry}`
      : text.slice(0, holder.offset + 1) + entry + line(path.length);
    this.#text = before + text.slice(end);
  }

  /** Its new content, if it has gained anything. */
  changed(): Buffer | undefined {
    const text = this.#mark + this.#text;
    return text === this.#source.text ? undefined : this.#source.encode(text);
  }
}
