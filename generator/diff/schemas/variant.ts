import { canonical, type Document, type Members } from "../document.js";
import { constraintsOf, isUnknown, type Type, typeOfValue, types } from "./keywords.js";

/** One way to satisfy a schema, with `$ref`, `allOf` and unions opened: values of one type that fit every part. */
export interface Variant {
  readonly type: Type;
  readonly integer: boolean;
  /** As JSON text. Absent: any value of the type. */
  readonly values: readonly string[] | undefined;
  /** Constraints only. There are several after an `allOf`. */
  readonly parts: readonly Members[];
}

export const anything: readonly Variant[] = types.map((type) => ({
  type,
  integer: false,
  values: undefined,
  parts: [],
}));

export const isPlain = ({ integer, values, parts }: Variant): boolean => !integer && !values && parts.length === 0;

/** What the parts of a variant give for a keyword. */
export const valuesAt = ({ parts }: Variant, keyword: string): unknown[] =>
  parts.flatMap((part) => (part[keyword] === undefined ? [] : [part[keyword]]));

function typeNames(schema: Members, document: Document): readonly unknown[] {
  // Documents written by hand often leave out a type that the other keywords imply.
  if (schema.type === undefined) return schema.properties ? ["object"] : schema.items ? ["array"] : types;
  const names = [schema.type].flat();
  const stray = names.find((name) => name !== "integer" && !types.some((type) => type === name));
  return stray === undefined ? names : document.refuse(`${canonical(stray)} is not a type of JSON Schema`);
}

/** What a schema allows by its own keywords, leaving aside those that bring in other schemas. */
export function ownVariants(schema: Members, document: Document): Variant[] {
  const names = typeNames(schema, document);
  const listed = "const" in schema ? [schema.const] : schema.enum ? document.list(schema.enum, "enum") : undefined;
  return types.flatMap((type): Variant[] => {
    const integer = type === "number" && !names.includes("number");
    if (!names.includes(integer ? "integer" : type)) return [];
    const own = listed && [...new Set(listed.filter((value) => typeOfValue(value) === type).map(canonical))];
    if (own?.length === 0) return [];
    const constraints = Object.entries(schema).filter(([key]) => constraintsOf[type].includes(key) || isUnknown(key));
    const parts = constraints.length > 0 ? [Object.fromEntries(constraints)] : [];
    return [{ type, integer, values: type === "null" ? undefined : own, parts }];
  });
}

/** The values that fit both, as a list of one variant or none. */
export function overlapOf(a: Variant, b: Variant): Variant[] {
  if (a.type !== b.type) return [];
  if (isPlain(a) || isPlain(b)) return [isPlain(a) ? b : a];
  const values = a.values?.filter((value) => b.values?.includes(value) ?? true) ?? b.values;
  if (values?.length === 0) return [];
  return [{ type: a.type, integer: a.integer || b.integer, values, parts: [...new Set([...a.parts, ...b.parts])] }];
}

/** Makes a union of literals the same as the enum of them. */
export function withLiteralsJoined(variants: readonly Variant[]): Variant[] {
  const isLiteral = ({ values, parts }: Variant): boolean => values !== undefined && parts.length === 0;
  const joined = types.flatMap((type): Variant[] => {
    const literals = variants.filter((variant) => variant.type === type && isLiteral(variant));
    if (literals.length === 0) return [];
    const values = [...new Set(literals.flatMap((variant) => variant.values ?? []))];
    const integer = type === "number" && values.every((value) => Number.isInteger(Number(value)));
    return [{ type, integer, values: type === "boolean" && values.length === 2 ? undefined : values, parts: [] }];
  });
  return [...joined, ...variants.filter((variant) => !isLiteral(variant))];
}
