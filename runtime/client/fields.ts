import type { Values } from "./types.js";

export const textOf = (value: unknown): string => (value instanceof Date ? value.toISOString() : String(value));

/** Text as UTF-8 with a character for each byte, which is what a header and `btoa` take. */
export const asBytes = (text: string): string => String.fromCharCode(...new TextEncoder().encode(text));

/** The fields that have a value, under their names on the wire. Text has no null, so that is left out too. */
export function entriesOf(values: unknown, names: Record<string, string> = {}): [string, unknown][] {
  return Object.entries((values ?? {}) as Values)
    .filter(([, value]) => value !== undefined && value !== null)
    .map(([name, value]) => [(Object.hasOwn(names, name) && names[name]) || name, value]);
}

/** `name=value` pairs: a list repeats its name, and an object's members go in brackets. */
export function pairsOf(entries: [string, unknown][], encodeName = encodeURIComponent): string[] {
  return entries.flatMap(([name, value]) => {
    if (Array.isArray(value))
      return pairsOf(
        value.map((item) => [name, item]),
        encodeName,
      );
    if (typeof value !== "object" || value instanceof Date)
      return `${encodeName(name)}=${encodeURIComponent(textOf(value))}`;
    return pairsOf(entriesOf(value).map(([key, member]) => [`${name}[${key}]`, member]));
  });
}
