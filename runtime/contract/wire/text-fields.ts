// How an object's fields travel where there is only text: in a path, query, header, cookie or form.
// The server's readers, the document and the SDK are all made from this one description.
import {
  alternativesOf,
  contains,
  follow,
  objectOf,
  type Property,
  type Refuse,
  resolve,
  type Shape,
  type Trail,
} from "./shape.js";

export type TextSource = "path" | "query" | "header" | "cookie" | "form" | "multipart";

/** `json` is a multipart part that holds JSON; `file` one that holds a file. */
export type Layout =
  | { readonly kind: "scalar" | "json" | "file"; readonly shape: Shape }
  | { readonly kind: "list"; readonly item: Layout }
  | { readonly kind: "record"; readonly value: Layout }
  | ({ readonly kind: "object" } & TextFields);

export interface TextField {
  readonly name: string;
  readonly wireName: string;
  /** What a caller may send. Text has no null, so that is left out. */
  readonly shape: Shape;
  readonly required: boolean;
  /** What the schema is given when the field is absent, as text cannot spell these values. */
  readonly whenAbsent?: "null" | "list" | "object";
  readonly layout: Layout;
}

const allowsNull = (shape: Shape): boolean =>
  alternativesOf(shape).some((option) => option.kind === "literal" && option.values.includes(null));

function withoutNull(shape: Shape): Shape {
  if (!allowsNull(shape)) return shape;
  const { default: fallback, ...rest } = shape;
  const kept = fallback === null || fallback === undefined ? rest : shape;
  if (kept.kind === "literal") {
    const values = kept.values.filter((value) => value !== null);
    return values.length > 0 ? { ...kept, values } : { kind: "never" };
  }
  if (kept.kind === "reference") {
    const { kind: _kind, target, ...notes } = kept;
    return { ...withoutNull(target.shape), ...notes };
  }
  if (kept.kind !== "union") return kept;
  const { kind: _kind, options, ...notes } = kept;
  const others = options.map(withoutNull).filter((option) => option.kind !== "never");
  return others.length > 1 ? { ...kept, options: others } : { ...(others[0] ?? { kind: "never" }), ...notes };
}

/** The scalar kinds that a text may be converted to. An intersection counts as its first part. */
export function scalarsOf(shape: Shape): Shape[] {
  return alternativesOf(shape).flatMap((option) =>
    option.kind === "intersection" && option.parts[0] ? scalarsOf(option.parts[0]) : [option],
  );
}

const scalarKinds = new Set(["string", "number", "boolean", "bigint", "date", "literal", "never"]);

/** Which texts a value claims. Two values of different types must not claim the same text. */
function claimsOf(shape: Shape): { type: string; texts: RegExp | string }[] {
  switch (shape.kind) {
    case "literal":
      return shape.values.map((value) => ({ type: typeof value, texts: String(value) }));
    case "number":
    case "bigint":
      return [{ type: shape.kind, texts: /^\s*[+-]?[\d.]/ }];
    case "boolean":
      return [{ type: "boolean", texts: /^(true|false)$/ }];
    case "date":
      return [{ type: "date", texts: /^\d{4}-\d\d-\d\d/ }];
    default:
      return shape.kind === "string" ? [{ type: "string", texts: /^/ }] : [];
  }
}

/** A string claims every text, unless its format rules out what the others look like. */
function isAmbiguous(scalars: readonly Shape[]): boolean {
  const distinct = new Set(["uuid", "email", "uri", "ipv4", "ipv6"]);
  const claims = scalars
    .filter((shape) => !(shape.kind === "string" && distinct.has(shape.format ?? "")))
    .flatMap(claimsOf);
  const overlap = (first: RegExp | string, second: RegExp | string): boolean => {
    if (typeof first === "string") return typeof second === "string" ? first === second : second.test(first);
    return typeof second !== "string" && (first.source === second.source || first.source === "^");
  };
  return claims.some((first) =>
    claims.some((second) => first.type !== second.type && overlap(first.texts, second.texts)),
  );
}

interface Place {
  readonly source: TextSource;
  readonly trail: Trail;
  readonly refuse: Refuse;
  readonly depth: number;
}

const carries: Record<TextSource, string> = {
  path: "one string, number, boolean, bigint or date",
  header: "a string, number, boolean, bigint or date, or a list of them",
  cookie: "a string, number, boolean, bigint or date, or a list of them",
  query: "scalars, lists of scalars, and objects of those",
  form: "scalars, lists of scalars, and objects of those",
  multipart: "a file or a list of files only as a field of the body itself",
};

function layoutOf(shape: Shape, place: Place, within?: "list" | "record"): Layout {
  const { source, trail, refuse } = place;
  const scalars = scalarsOf(shape);
  if (scalars.every((scalar) => scalarKinds.has(scalar.kind)) && !allowsNull(shape)) {
    if (isAmbiguous(scalars)) {
      refuse(trail, "as text, the branches of this union cannot be told apart", "Take a string, and transform it.");
    }
    return { kind: "scalar", shape };
  }
  const resolved = resolve(shape);
  if (resolved.kind === "array" && source !== "path" && within !== "list") {
    return { kind: "list", item: layoutOf(resolved.items, { ...place, trail: follow(trail, "[]") }, "list") };
  }
  if (source === "multipart") {
    if (resolved.kind === "file") return { kind: "file", shape };
    if (!contains(shape, (inner) => inner.kind === "file")) return { kind: "json", shape };
  }
  if ((source === "query" || source === "form") && !within && place.depth < 8) {
    const object = objectOf(shape);
    if (object && (!object.rest || object.rest.kind === "never")) {
      const fields = fieldsOf(object.properties, { ...place, depth: place.depth + 1 });
      return { kind: "object", fields, strict: object.rest !== undefined };
    }
    if (resolved.kind === "record") return { kind: "record", value: layoutOf(resolved.values, place, "record") };
  }
  const remedy =
    source === "multipart" ? "Move the file up." : "Send it in a JSON body, or parse a string with z.codec().";
  refuse(trail, `a ${source === "multipart" ? "multipart body" : source} can carry ${carries[source]}`, remedy);
  return { kind: "scalar", shape: { kind: "never" } };
}

/** The value that sends nothing at all: null, an empty list or an empty object. */
function emptyValueOf(property: Property, layout: Layout): TextField["whenAbsent"] {
  if (allowsNull(property.shape)) return "null";
  const resolved = resolve(property.shape);
  if (layout.kind === "list" && resolved.kind === "array") return resolved.minItems ? undefined : "list";
  if (layout.kind === "object") return layout.fields.some((field) => field.required) ? undefined : "object";
  return layout.kind === "record" ? "object" : undefined;
}

/** A nested object is sent by the rules of its fields, so its shape follows them. */
function shapeAsSent(shape: Shape, layout: Layout): Shape {
  const object = objectOf(shape);
  if (layout.kind !== "object" || !object) return shape;
  const same = (field: TextField, index: number): boolean =>
    field.shape === object.properties[index]?.shape && field.required === object.properties[index].required;
  if (layout.fields.every(same)) return shape;
  const properties = layout.fields.map(({ name, shape, required }) => ({ name, shape, required }));
  return { ...object, properties, ...(shape.description && { description: shape.description }) };
}

function fieldsOf(properties: readonly Property[], place: Place): TextField[] {
  return properties.map((property) => {
    const trail = follow(place.trail, property.name);
    const sendable = withoutNull(property.shape);
    const layout = layoutOf(sendable, { ...place, trail });
    const whenAbsent = property.required ? emptyValueOf(property, layout) : undefined;
    return {
      name: property.name,
      wireName: (place.depth === 0 && property.wireName) || property.name,
      shape: shapeAsSent(sendable, layout),
      required: property.required && !whenAbsent,
      ...(whenAbsent && { whenAbsent }),
      layout,
    };
  });
}

export interface TextFields {
  readonly fields: readonly TextField[];
  /** Whether an undeclared field is refused. */
  readonly strict: boolean;
}

/** Lays out the fields of `shape`, which must be an object. */
export function textFieldsOf(
  shape: Shape,
  source: TextSource,
  trail: Trail = { owner: shape, steps: [] },
  refuse: Refuse = () => {},
): TextFields {
  const object = objectOf(shape);
  if (!object && resolve(shape).kind !== "never") refuse(trail, "this must be an object", "Use z.object({ … }).");
  const strict = object?.rest?.kind === "never";
  if (object?.rest && !strict) {
    refuse(trail, "every field here needs a name", "Use z.object(); undeclared fields are ignored, not refused.");
  }
  return { fields: fieldsOf(object?.properties ?? [], { source, trail, refuse, depth: 0 }), strict };
}
