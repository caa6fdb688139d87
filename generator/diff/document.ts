/** A JSON object of a document. The old one may come from anywhere, so nothing in it is taken on trust. */
export type Members = Readonly<Record<string, unknown>>;

/** A document that cannot be found or understood. */
export class UnreadableError extends Error {}

export const isMembers = (value: unknown): value is Members =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** JSON text that is the same for equal values, whatever the order of their keys. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_key, inner: unknown) =>
    isMembers(inner) ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1))) : inner,
  );
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** An OpenAPI 3.0 or 3.1 document. A part of the wrong kind is an error, since skipping it would hide changes. */
export class Document {
  readonly root: Members;
  readonly #name: string;

  constructor(name: string, root: unknown) {
    this.#name = name;
    if (isMembers(root) && "swagger" in root) this.refuse("it is Swagger 2.0. Convert it to OpenAPI 3 first");
    if (!isMembers(root) || !("openapi" in root)) this.refuse('it has no "openapi" key, so it is no OpenAPI document');
    if (!/^3(\.[01](\.|$)|$)/.test(String(root.openapi))) this.refuse(`it is OpenAPI ${root.openapi}, not 3.0 or 3.1`);
    this.root = root;
  }

  refuse(problem: string): never {
    throw new UnreadableError(`Cannot read ${this.#name}: ${problem}.`);
  }

  target(reference: string): unknown {
    if (!reference.startsWith("#/"))
      this.refuse(`the $ref ${reference} is not a pointer into the file itself. Bundle the document into one file`);
    let value: unknown = this.root;
    for (const step of reference.slice(2).split("/")) {
      const key = percentDecoded(step).replaceAll("~1", "/").replaceAll("~0", "~");
      if (typeof value !== "object" || value === null || !Object.hasOwn(value, key))
        this.refuse(`the $ref ${reference} points to nothing`);
      value = Reflect.get(value, key);
    }
    return value;
  }

  /** An object that may be absent. */
  members(value: unknown, what: string): Members {
    if (value === undefined || value === null) return {};
    return isMembers(value) ? value : this.refuse(`${what} must be an object, not ${canonical(value).slice(0, 40)}`);
  }

  list(value: unknown, what: string): readonly unknown[] {
    if (value === undefined || value === null) return [];
    return Array.isArray(value) ? value : this.refuse(`${what} must be a list, not ${canonical(value).slice(0, 40)}`);
  }

  /** An object that may be given by `$ref`, such as a parameter or a response. */
  resolve(value: unknown, what: string): Members {
    const seen = new Set<string>();
    let current = this.members(value, what);
    while (typeof current.$ref === "string") {
      const { $ref, ...own } = current;
      if (seen.has($ref)) this.refuse(`the $ref ${$ref} leads back to itself`);
      seen.add($ref);
      current = { ...this.members(this.target($ref), what), ...own };
    }
    return current;
  }

  /** A map of such objects, under keys in the form that `keyOf` gives them. */
  entries(value: unknown, what: string, keyOf = (key: string): string => key): Map<string, Members> {
    const entries = Object.entries(this.members(value, what));
    return new Map(entries.map(([key, entry]) => [keyOf(key), this.resolve(entry, `${key} in ${what}`)]));
  }
}

/** In `paths` and `responses`, extensions stand among the entries. */
export const withoutExtensions = (members: Members): Members =>
  Object.fromEntries(Object.entries(members).filter(([key]) => !key.startsWith("x-")));
