import type { Limits } from "../limits.js";
import { HttpError, unreadable } from "../replies/problem.js";
import { decodeBytes } from "./charset.js";

/** The values of each name in a query, a form or the cookies, in the order sent. */
export type Fields<Value = string> = Map<string, Value[]>;

type Source = "query" | "body" | "cookie";

export function addField<Value>(fields: Fields<Value>, name: string, value: Value): void {
  const values = fields.get(name);
  if (values) values.push(value);
  else fields.set(name, [value]);
}

/** `text` has a character for each byte. A `%` that starts no escape stands for itself, as it does in browsers. */
export function percentDecode(text: string, source: Source, charset = "utf-8"): string {
  if (!/[%\x80-\xff]/.test(text)) return text;
  const bytes = text.replace(/%([\da-f]{2})/gi, (_escape, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return decodeBytes(Buffer.from(bytes, "latin1"), charset, source);
}

export function tooManyFields(source: "query" | "body", limit: number): HttpError {
  const message = `The ${source} has more than ${limit} fields (limits.fields).`;
  return source === "query" ? unreadable(source, message) : new HttpError(413, message);
}

export function parseUrlEncoded(text: string, source: "query" | "body", limits: Limits, charset?: string): Fields {
  const fields: Fields = new Map();
  const isPlain = !/[%+\x80-\xff]/.test(text);
  const decode = (part: string): string => (isPlain ? part : percentDecode(part.replaceAll("+", " "), source, charset));
  let count = 0;
  for (let start = 0; start < text.length; ) {
    const mark = text.indexOf("&", start);
    const pair = text.slice(start, mark < 0 ? text.length : mark);
    start += pair.length + 1;
    if (pair === "") continue;
    if (++count > limits.fields) throw tooManyFields(source, limits.fields);
    const equals = pair.indexOf("=");
    addField(
      fields,
      decode(equals < 0 ? pair : pair.slice(0, equals)),
      equals < 0 ? "" : decode(pair.slice(equals + 1)),
    );
  }
  return fields;
}
