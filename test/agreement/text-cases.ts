import fc from "fast-check";
import { kind, scalars } from "./scalars.js";
import { fieldsOf, filledIn, jsonCases, list, named, nullable, object, optional, union } from "./schemas.js";

const textsIn = (value) => [value].flat().filter((item) => typeof item === "string");

/** Any other value would not arrive equal: the SDK refuses it, or a text part loses its byte-order mark by design. */
const sendable = {
  multipart: (value) => textsIn(value).every((text) => !text.startsWith("\ufeff")),
  path: (value) => !["", ".", ".."].includes(value),
  header: (value) =>
    textsIn(value).every((text) => /^([!-~\xa1-\xff]([ -~\xa1-\xff]*[!-~\xa1-\xff])?)?$/.test(text)) &&
    (!Array.isArray(value) || textsIn(value).every((text) => /^[^,]+$/.test(text))),
};

const single = fc.oneof({ weight: 6, arbitrary: scalars }, scalars.map(named), fc.tuple(scalars, scalars).map(union));

/** Text cannot tell an empty list from a missing one, so only a list that is required may be empty. */
const filledList = single.map((item) => ({
  ...list(item),
  values: fc.array(item.values, { minLength: 1, maxLength: 3 }),
}));
const field = fc.oneof(
  single,
  single.map(list),
  fc
    .oneof(single, filledList)
    .chain((value) => fc.oneof(fc.constantFrom(optional(value), nullable(value)), filledIn(value, "_default"))),
);

const file = kind(
  "z.file()",
  fc
    .tuple(fc.uint8Array({ minLength: 1 }), fc.constantFrom("a.bin", "résumé 1.pdf", "😀;x=y.txt"))
    .map(([bytes, name]) => new File([bytes], name, { type: "application/octet-stream" })),
);

const tokens = ["a", "b", "x-c", "Dd", "e.f"];
const anyNames = [...tokens, "g h", "é&="];
const nested = fc.oneof({ weight: 4, arbitrary: field }, fieldsOf(field, tokens, 1).map(object));
/** A part that holds JSON. Inside an object, nothing in it is read as text. */
const jsonPart = jsonCases.map((inner) => object([["v", inner]]));

const fieldsByPlace = {
  path: fieldsOf(single, ["a", "b", "cD"], 1),
  query: fieldsOf(nested, anyNames, 1),
  header: fieldsOf(field, tokens, 1),
  cookie: fieldsOf(field, tokens, 1),
  form: fieldsOf(nested, anyNames, 1),
  multipart: fc
    .tuple(fieldsOf(fc.oneof({ weight: 4, arbitrary: field }, jsonPart), anyNames), fc.constantFrom(file, list(file)))
    .map(([fields, upload]) => [...fields, ["upload", upload]]),
};

/** Text has no null: a caller leaves the field out, and the handler sees null. */
function withoutNulls(value, isDeep) {
  if (value.constructor !== Object) return value;
  const entries = Object.entries(value).filter(([, member]) => member !== null);
  return Object.fromEntries(entries.map(([key, member]) => [key, isDeep ? withoutNulls(member, true) : member]));
}

export const textPlaces = Object.keys(fieldsByPlace);

/** Objects whose fields travel as text. */
export const textCases = (place) =>
  fieldsByPlace[place].map((fields) => ({
    ...object(fields),
    place,
    parts: fields.length > 1 && place !== "multipart" ? fields.map((one) => ({ ...object([one]), parts: [] })) : [],
    toSend: (value) => withoutNulls(value, place !== "multipart"),
    canSend: (value) => Object.values(value).every(sendable[place] ?? (() => true)),
  }));
