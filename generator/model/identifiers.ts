const keywords = new Set(
  `any arguments as asserts await bigint boolean break case catch class const continue debugger default delete do else
  enum eval export extends false finally for function globalThis if implements import in infer instanceof interface
  intrinsic keyof let never new null number object package private protected public readonly return static string super
  switch symbol this throw true try type typeof undefined unique unknown var void while with yield`.split(/\s+/),
);

export const isIdentifierName = (text: string): boolean => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(text);
export const isIdentifier = (text: string): boolean => isIdentifierName(text) && !keywords.has(text);

/** `todos`, `list-all` gives `TodosListAll`. */
export function pascalCase(words: readonly string[]): string {
  const pieces = words.flatMap((word) => word.split(/[^\p{L}\p{Nd}]+/u));
  const joined = pieces.map((piece) => piece.charAt(0).toUpperCase() + piece.slice(1)).join("");
  return isIdentifierName(joined) ? joined : `_${joined.replace(/\P{ID_Continue}/gu, "")}`;
}

/** Never equal to the Pascal-case name, even if that starts with no capital: a value and its type share a file. */
export function camelCase(words: readonly string[]): string {
  const name = pascalCase(words);
  const lowered = name.charAt(0).toLowerCase() + name.slice(1);
  return lowered === name ? `the${name}` : lowered;
}

/** `userProfiles` gives `user-profiles`. */
export function fileNameOf(key: string): string {
  const name = key
    .replace(/([a-z\d])([A-Z])/g, "$1-$2")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "");
  // Windows cannot hold a file with a device's name.
  return /^(con|prn|aux|nul|com\d|lpt\d|)$/.test(name) ? `${name || "unnamed"}-group` : name;
}

/** Hands out names that are not yet taken in one scope. */
export class NamePool {
  readonly #taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.#taken = new Set(taken);
  }

  /** The first free one of `wishes`; else the last with a number. */
  take(...wishes: [string, ...string[]]): string {
    const isFree = (name: string): boolean => !this.#taken.has(name);
    let name = wishes.find(isFree);
    for (let number = 2; name === undefined; number++) name = [`${wishes.at(-1)}${number}`].find(isFree);
    this.#taken.add(name);
    return name;
  }
}

/** What the SDK exports, whatever the spec. */
export const clientExports: readonly string[] = [
  "ApiAbortError",
  "ApiClient",
  "ApiClientOptions",
  "ApiConnectionError",
  "ApiError",
  "ApiTimeoutError",
  "CallOptions",
  "Interceptor",
  "createClient",
];

/** A key names a property, a type and a file. `then` would make a client look like a promise. */
export function isUsableKey(key: string): boolean {
  return /^[\p{L}\p{Nd}_$-]+$/u.test(key) && !/^[\d-]+$/.test(key) && key !== "then" && key !== "__proto__";
}
