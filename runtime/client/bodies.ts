import { entriesOf, pairsOf, textOf } from "./fields.js";
import type { BodyWriter, Values } from "./types.js";

/** JSON alone would throw on a bigint, and quietly write null for an invalid date, NaN or a missing last item. */
function wireValue(this: Values, key: string, value: unknown): unknown {
  if (typeof value === "bigint" || (value === null && this[key] instanceof Date)) return textOf(this[key]);
  if (typeof value === "number" && !Number.isFinite(value))
    throw new TypeError(`JSON cannot carry ${value} in "${key}"`);
  return Array.isArray(value) && value.length > 0 && value.at(-1) === undefined
    ? wireValue.call(this, key, value.slice(0, -1))
    : value;
}

/** A replacer is several times slower, and all that needs one either throws or is written as null. */
function jsonOf(body: unknown): string {
  try {
    const text = JSON.stringify(body);
    if (!text.includes("null")) return text;
  } catch {
    // The second try converts the value, or names it.
  }
  return JSON.stringify(body, wireValue);
}

export const jsonBody: BodyWriter = (body) => [jsonOf(body), "application/json"];

export const formBody: BodyWriter = (body, names) => [
  pairsOf(entriesOf(body, names)).join("&"),
  "application/x-www-form-urlencoded",
];

/** For a family such as `image/*`, the blob's own type is sent. */
export const rawBody =
  (mediaType: string): BodyWriter =>
  (body) => [
    body as Blob,
    mediaType.includes("*") ? (body instanceof Blob && body.type) || "application/octet-stream" : mediaType,
  ];

const quote = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent).replace(/\\/g, "\\\\")}"`;

/**
 * `FormData` would rewrite the line ends in text, so the parts are joined here; files are still not copied.
 * `layouts` marks the fields that travel as one JSON part, or as a JSON part for each item.
 */
export const multipartBody =
  (layouts: Record<string, "json" | "json-list"> = {}): BodyWriter =>
  (body, names) => {
    const boundary = `swytch${crypto.getRandomValues(new Uint32Array(4)).join("")}`;
    const parts = entriesOf(body, names).flatMap(([name, value]) => {
      const layout = Object.hasOwn(layouts, name) && layouts[name];
      return (Array.isArray(value) && layout !== "json" ? value : [value]).flatMap((item: unknown) => {
        const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}`;
        if (layout) return `${head}\r\nContent-Type: application/json\r\n\r\n${jsonBody(item, names)[0]}\r\n`;
        if (!(item instanceof Blob)) return `${head}\r\n\r\n${textOf(item)}\r\n`;
        const fileName = quote(("name" in item && String(item.name)) || "blob");
        return [
          `${head}; filename=${fileName}\r\nContent-Type: ${item.type || "application/octet-stream"}\r\n\r\n`,
          item,
          "\r\n",
        ];
      });
    });
    return [new Blob([...parts, `--${boundary}--\r\n`]), `multipart/form-data; boundary=${boundary}`];
  };
