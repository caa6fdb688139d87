import { type ObjectShape, type Property, resolve, type Shape } from "../../../runtime/contract/wire/shape.js";
import { examplesOf, spreadExample } from "./examples.js";

const both = (first: Shape, second: Shape | undefined): Shape =>
  second ? { kind: "intersection", parts: [first, second] } : first;

function overlapOfObjects(first: ObjectShape, second: ObjectShape): Shape {
  const against = (other: ObjectShape, property: Property): Property => {
    const twin = other.properties.find(({ name }) => name === property.name);
    // zod refuses a key only when every side of the intersection does.
    const also = twin?.shape ?? (other.rest?.kind === "never" ? undefined : other.rest);
    return { ...property, shape: both(property.shape, also), required: property.required || twin?.required === true };
  };
  const added = second.properties.filter(({ name }) => !first.properties.some((own) => own.name === name));
  const properties = [
    ...first.properties.map((own) => against(second, own)),
    ...added.map((own) => against(first, own)),
  ];
  return { kind: "object", properties };
}

function asObject(shape: Shape): ObjectShape | undefined {
  const resolved = resolve(shape);
  if (resolved.kind === "record") return { kind: "object", properties: [], rest: resolved.values };
  return resolved.kind === "object" ? spreadExample(resolved, examplesOf(shape)[0]) : undefined;
}

/** The bounds of two shapes of one kind, each at its tightest. */
function tightened<Kind extends Shape>(first: Kind, second: Kind): Kind {
  const bounds = Object.entries(first).flatMap(([key, own]) => {
    const other = Reflect.get(second, key);
    if (other === undefined || other === null || !/^(exclusive)?m(in|ax)/i.test(key)) return [];
    return [[key, own > other === /^(exclusive)?min/i.test(key) ? own : other]];
  });
  return { ...first, ...second, ...Object.fromEntries(bounds) };
}

function overlapOfKinds(first: Shape, second: Shape): Shape {
  if (first.kind === "literal" && second.kind === "literal")
    return { kind: "literal", values: first.values.filter((value) => second.values.includes(value)) };
  if (first.kind === "string" && second.kind === "string")
    return { ...tightened(first, second), patterns: [...first.patterns, ...second.patterns] };
  if (first.kind === "number" && second.kind === "number") {
    const multiples = [...first.multiples, ...second.multiples];
    return { ...tightened(first, second), integer: first.integer || second.integer, multiples };
  }
  if (first.kind === "array" && second.kind === "array")
    return { ...tightened(first, second), items: both(first.items, second.items) };
  if (first.kind === "record" && second.kind === "record")
    return { ...first, values: both(first.values, second.values) };
  if (first.kind === "tuple" && second.kind === "tuple")
    return { ...tightened(first, second), items: first.items.map((item, at) => both(item, second.items[at])) };
  if (first.kind === second.kind) return tightened(first, second);
  for (const [narrow, wide] of [
    [first, second],
    [second, first],
  ] as const) {
    if (narrow.kind === "literal")
      return { ...narrow, values: narrow.values.filter((value) => typeof value === wide.kind) };
    if (narrow.kind === "tuple" && wide.kind === "array")
      return { ...narrow, items: narrow.items.map((item) => both(item, wide.items)) };
  }
  return { kind: "never" };
}

/** A shape for values that suit both. It opens one level only, so it ends on recursive shapes. */
export function overlapOf(first: Shape, second: Shape): Shape {
  const [left, right] = [resolve(first), resolve(second)];
  if (left.kind === "unknown" || right.kind === "unknown") return left.kind === "unknown" ? second : first;
  if (left.kind === "intersection") return overlapOf(left.parts.reduce(overlapOf), second);
  if (right.kind === "intersection") return overlapOf(first, right.parts.reduce(overlapOf));
  const [one, other] = [asObject(first), asObject(second)];
  if (one && other && (left.kind === "object" || right.kind === "object")) return overlapOfObjects(one, other);
  const examples = [first, second].flatMap(examplesOf);
  if (left.kind === "union") return { kind: "union", options: left.options.map((own) => both(own, second)), examples };
  if (right.kind === "union") return { kind: "union", options: right.options.map((own) => both(first, own)), examples };
  return { ...overlapOfKinds(left, right), examples };
}
