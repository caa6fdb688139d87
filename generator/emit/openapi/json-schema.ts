import type { SchemaObject, SchemaObjectType } from "openapi3-ts/oas31";
import { maxBigintLength } from "../../../runtime/contract/wire/scalars.js";
import {
  type Definition,
  type Literal,
  literalsOf,
  type NumberShape,
  type ObjectShape,
  objectOf,
  resolve,
  type Shape,
  type UnionShape,
} from "../../../runtime/contract/wire/shape.js";
import type { Model } from "../../model/model.js";
import { isStrict } from "../../model/schema-reader.js";
import { integerPattern } from "./integer-pattern.js";

type Names = Model["names"];

/** Drops the members that have no value. */
export function defined<Value extends object>(members: { [Key in keyof Value]: Value[Key] | undefined }): Value {
  const kept: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(members)) if (value !== undefined) kept[key] = value;
  // Only optional members can have been dropped.
  return kept as Value;
}

const schema = (members: Record<string, unknown>): SchemaObject => defined<Record<string, unknown>>(members);
const pointerTo = (target: Definition, names: Names): string => `#/components/schemas/${names.get(target)?.component}`;

/** A keyword can appear once, so any further values go into `allOf`. */
function repeated(keyword: string, [first, ...others]: readonly unknown[]): Record<string, unknown> {
  return { [keyword]: first, allOf: others.length > 0 ? others.map((value) => ({ [keyword]: value })) : undefined };
}

function typeOfLiteral(value: Exclude<Literal, bigint>): SchemaObjectType {
  if (typeof value === "number") return Number.isInteger(value) ? "integer" : "number";
  return value === null ? "null" : typeof value === "string" ? "string" : "boolean";
}

function literalSchema(literals: readonly Literal[]): SchemaObject {
  const values = literals.map((value) => (typeof value === "bigint" ? String(value) : value));
  const types = [...new Set(values.map(typeOfLiteral))].filter(
    (type, _at, all) => type !== "integer" || !all.includes("number"),
  );
  if (values.length === 1) return schema({ type: types[0], const: values[0] ?? undefined });
  return schema({ type: types.length === 1 ? types[0] : types, enum: values });
}

function objectSchema({ properties, rest }: ObjectShape, names: Names): SchemaObject {
  const required = properties.filter((property) => property.required).map(({ name, wireName }) => wireName ?? name);
  return schema({
    type: "object",
    properties: Object.fromEntries(
      properties.map(({ name, wireName, shape }) => [wireName ?? name, jsonSchemaOf(shape, names)]),
    ),
    required: required.length > 0 ? required : undefined,
    additionalProperties:
      rest && (rest.kind === "never" ? false : rest.kind === "unknown" || jsonSchemaOf(rest, names)),
  });
}

function integerKeys({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }: NumberShape): string {
  const lowest = Math.max(Math.ceil(minimum ?? -Infinity), Math.floor(exclusiveMinimum ?? -Infinity) + 1);
  const highest = Math.min(Math.floor(maximum ?? Infinity), Math.ceil(exclusiveMaximum ?? Infinity) - 1);
  const [low, high] = [lowest, highest].map((bound) => (Number.isFinite(bound) ? BigInt(bound) : undefined));
  return integerPattern(low, high);
}

/** Keys are always strings, whatever the schema makes of them. */
function keySchema(keys: Shape, names: Names): SchemaObject {
  const resolved = resolve(keys);
  if (resolved.kind === "union") return { anyOf: resolved.options.map((option) => keySchema(option, names)) };
  if (resolved.kind === "literal") return literalSchema(resolved.values.map(String));
  if (resolved.kind !== "number") return jsonSchemaOf(keys, names);
  return { type: "string", pattern: resolved.integer ? integerKeys(resolved) : "^-?\\d+(?:\\.\\d+)?$" };
}

function unionSchema({ options, discriminator, exclusive }: UnionShape, names: Names): SchemaObject {
  const schemas = options.map((option) => jsonSchemaOf(option, names));
  const [first, second] = schemas;
  const isScalar =
    typeof first?.type === "string" &&
    !["object", "array", "null"].includes(first.type) &&
    !("enum" in first || "const" in first);
  if (schemas.length === 2 && isScalar && second?.type === "null")
    return schema({ ...first, type: [first.type, "null"] });
  if (discriminator === undefined) return exclusive ? { oneOf: schemas } : { anyOf: schemas };
  const tags = options.map((option) => {
    const tag = objectOf(option)?.properties.find(({ name, required }) => name === discriminator && required);
    return tag && literalsOf(tag.shape);
  });
  if (tags.includes(undefined)) return { anyOf: schemas };
  const mapping = tags.flatMap((values, index) => (values ?? []).map((value) => [value, schemas[index]?.$ref]));
  const isMappable = mapping.every(([value, pointer]) => typeof value === "string" && pointer !== undefined);
  return schema({
    oneOf: schemas,
    discriminator: isMappable ? { propertyName: discriminator, mapping: Object.fromEntries(mapping) } : undefined,
  });
}

/** The parts of an intersection that also hold the keys of the others to a schema. */
function catchallsOf(shape: Shape): Shape[] {
  const resolved = resolve(shape);
  if (resolved.kind === "intersection") return resolved.parts.flatMap(catchallsOf);
  const rest = resolved.kind === "object" ? resolved.rest?.kind : undefined;
  return rest === undefined || rest === "never" || rest === "unknown" ? [] : [shape];
}

function bareSchema(shape: Shape, names: Names): SchemaObject {
  switch (shape.kind) {
    case "string": {
      const { format, minLength, maxLength, patterns } = shape;
      return schema({ type: "string", format, minLength, maxLength, ...repeated("pattern", patterns) });
    }
    case "number": {
      const { format, minimum, exclusiveMinimum, maximum, exclusiveMaximum, multiples } = shape;
      const bounds = { minimum, exclusiveMinimum, maximum, exclusiveMaximum, ...repeated("multipleOf", multiples) };
      return schema({ type: shape.integer ? "integer" : "number", format, ...bounds });
    }
    case "bigint":
      return schema({
        type: "string",
        pattern: integerPattern(shape.minimum, shape.maximum),
        maxLength: shape.minimum === undefined || shape.maximum === undefined ? maxBigintLength : undefined,
        "x-type": "bigint",
        "x-minimum": shape.minimum?.toString(),
        "x-maximum": shape.maximum?.toString(),
      });
    case "date":
      return schema({
        type: "string",
        format: "date-time",
        "x-type": "date",
        "x-minimum": shape.minimum,
        "x-maximum": shape.maximum,
      });
    case "boolean":
      return { type: "boolean" };
    case "unknown":
      return { description: "Any JSON value." };
    case "never":
      return { not: {} };
    case "literal":
      return literalSchema(shape.values);
    case "file": {
      const contentMediaType = shape.mediaTypes.length === 1 ? shape.mediaTypes[0] : undefined;
      return schema({
        type: "string",
        format: "binary",
        contentMediaType,
        minLength: shape.minSize,
        maxLength: shape.maxSize,
      });
    }
    case "array":
      return schema({
        type: "array",
        items: jsonSchemaOf(shape.items, names),
        minItems: shape.minItems,
        maxItems: shape.maxItems,
      });
    case "tuple":
      return schema({
        type: "array",
        prefixItems: shape.items.length > 0 ? shape.items.map((item) => jsonSchemaOf(item, names)) : undefined,
        items: shape.rest && jsonSchemaOf(shape.rest, names),
        minItems: shape.minItems || undefined,
        maxItems: shape.rest ? undefined : shape.items.length,
      });
    case "object":
      return objectSchema(shape, names);
    case "record": {
      const keys = keySchema(shape.keys, names);
      const propertyNames = JSON.stringify(keys) === '{"type":"string"}' ? undefined : keys;
      return schema({ type: "object", propertyNames, additionalProperties: jsonSchemaOf(shape.values, names) });
    }
    case "union":
      return unionSchema(shape, names);
    case "intersection": {
      // Under `allOf`, a strict part would refuse the keys of the other.
      const merged = isStrict(shape) && objectOf(shape);
      const allOf = (merged ? catchallsOf(shape) : shape.parts).map((part) => jsonSchemaOf(part, names));
      return { ...(merged && objectSchema(merged, names)), ...(allOf.length > 0 && { allOf }) };
    }
    case "reference":
      return { $ref: pointerTo(shape.target, names) };
  }
}

/** The JSON Schema (2020-12) that accepts just what `shape` does. */
export function jsonSchemaOf(shape: Shape, names: Names): SchemaObject {
  const { title, description, deprecated, examples, hasFallback } = shape;
  const bare = bareSchema(shape, names);
  const core = hasFallback ? { anyOf: [bare, { description: "Any other value is replaced by a fallback." }] } : bare;
  return Object.assign(core, schema({ title, description, default: shape.default, deprecated, examples }));
}
