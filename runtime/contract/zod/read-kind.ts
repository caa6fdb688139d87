import * as core from "zod/v4/core";
import type { Schema } from "../schema.js";
import { portablePattern } from "../wire/portable-pattern.js";
import {
  alternativesOf,
  follow,
  type Json,
  type Literal,
  type Property,
  type Refuse,
  type Shape,
  type Side,
  type Trail,
} from "../wire/shape.js";
import {
  checksOf,
  definitionOf,
  internal,
  isCodec,
  isSchema,
  lazyTarget,
  mayBeAbsent,
  startsOpen,
  wrappedBy,
} from "./definitions.js";
import { constantDefaultOf, toJson, wireNameOf } from "./metadata.js";
import { extentOf, readBigint, readDate, readFile, readNumber, readString } from "./read-checks.js";
import { responseSchemaOf } from "./response-schema.js";
import { checkTags } from "./union-tags.js";

/** What reading one kind of schema needs from the reader around it. */
interface Reader {
  readonly side: Side;
  readonly refuse: Refuse;
  readonly readsDefaults: boolean;
  readonly unions: { shape: Shape; trail: Trail }[];
  read(schema: unknown, trail: Trail): Shape;
  readAt(schema: unknown, trail: Trail, step: string): Shape;
}

const useCodec = "Use z.codec() to say how it travels.";

const remedies: Record<string, string> = {
  map: "Use z.record(), or z.codec() from an array of pairs.",
  set: "Use z.array(), or z.codec() from an array.",
  nan: "Use z.null().",
  promise: "Describe the value that the promise gives.",
  success: "Use z.boolean().",
  custom: "Describe the wire form with other schemas, and use z.codec() or .refine() for the rest.",
  instanceof: "Use z.date() for a Date, z.file() for a File, and z.codec() for any other class.",
  transform: "Start from the schema of what is sent, as in z.string().transform(…).",
};

function refused(reader: Reader, trail: Trail, problem: string, remedy: string): Shape {
  reader.refuse(trail, problem, remedy);
  return { kind: "never" };
}

function refusePattern(reader: Reader, trail: Trail, pattern: RegExp): void {
  reader.refuse(
    trail,
    `JSON Schema cannot read the pattern ${pattern}`,
    "Write it for the u flag, and without the i flag if it refers back to a group.",
  );
}

function readLiterals(values: readonly unknown[], trail: Trail, reader: Reader): Shape {
  const sendable = values.filter((value) => value !== undefined);
  if (sendable.some((value) => typeof value === "symbol" || (typeof value === "number" && !Number.isFinite(value)))) {
    return refused(reader, trail, "JSON cannot carry this literal", "Use a string, a finite number or null.");
  }
  // Symbols and undefined are ruled out above.
  return sendable.length > 0 ? { kind: "literal", values: [...new Set(sendable as Literal[])] } : { kind: "never" };
}

/** An item cannot be left out of a JSON array: undefined would turn into null. */
function readItem(schema: unknown, trail: Trail, reader: Reader): Shape {
  const shape = reader.readAt(schema, trail, "[]");
  if (isSchema(schema) && mayBeAbsent(schema, "response")) {
    reader.refuse(follow(trail, "[]"), "a JSON array cannot hold undefined", "Use .nullable() instead of .optional().");
  }
  return shape;
}

function readProperty(name: string, schema: unknown, trail: Trail, reader: Reader): Property {
  const shape = reader.readAt(schema, trail, name);
  if (!isSchema(schema)) return { name, shape, required: true };
  const required = !mayBeAbsent(schema, reader.side);
  if (name === "__proto__" || (name in Object.prototype && !required)) {
    reader.refuse(follow(trail, name), `every object inherits a ${name}`, "Give the field another name.");
  }
  if (required && ["undefined", "void"].includes(definitionOf(schema).type)) {
    reader.refuse(follow(trail, name), "JSON cannot carry undefined", "Remove the field, or add .optional().");
  }
  const wireName = wireNameOf(schema);
  return { name, shape, required, ...(wireName !== undefined && { wireName }) };
}

function readTuple(definition: core.$ZodTupleDef, trail: Trail, reader: Reader): Shape {
  const mayEnd = (item: unknown): boolean => isSchema(item) && mayBeAbsent(item, reader.side);
  const minItems = definition.items.findLastIndex((item) => !mayEnd(item)) + 1;
  const items = definition.items.map((item, index) =>
    index < minItems ? readItem(item, trail, reader) : reader.readAt(item, trail, "[]"),
  );
  return { kind: "tuple", items, minItems, ...(definition.rest && { rest: readItem(definition.rest, trail, reader) }) };
}

function readRecord(definition: core.$ZodRecordDef, trail: Trail, reader: Reader): Shape {
  const keys = reader.readAt(definition.keyType, trail, "(key)");
  const values = reader.readAt(definition.valueType, trail, "(value)");
  if (!isSchema(definition.keyType) || !isSchema(definition.valueType)) return { kind: "never" };
  const known = definition.keyType._zod.values;
  const loose = definition.mode === "loose";
  if (known) {
    const required = !definition.partial && !mayBeAbsent(definition.valueType, reader.side);
    const properties = [...known].map((key) => ({ name: String(key), shape: values, required }));
    return { kind: "object", properties, rest: { kind: loose ? "unknown" : "never" } };
  }
  if (loose) return refused(reader, trail, "z.looseRecord() lets other keys through unchecked", "Use z.record().");
  const isKey = (key: Shape): boolean =>
    key.kind === "string" ||
    key.kind === "literal" ||
    (key.kind === "number" && key.multiples.length === 0 && (key.integer || Object.keys(key).length === 3));
  if (alternativesOf(keys).every(isKey)) return { kind: "record", keys, values };
  return refused(reader, trail, "the document cannot describe these keys", "Use strings, an enum or integers as keys.");
}

function readUnion(definition: core.$ZodUnionDef, trail: Trail, reader: Reader): Shape {
  const options = definition.options.map((option) => reader.read(option, trail));
  const present = options.filter((option) => option.kind !== "never");
  const { discriminator } = definition as Partial<core.$ZodDiscriminatedUnionDef>;
  if (discriminator !== undefined) checkTags(definition.options, discriminator, trail, reader.refuse);
  if (present.length < 2) return present[0] ?? { kind: "never" };
  const shape: Shape = {
    kind: "union",
    options: present,
    ...(discriminator !== undefined ? { discriminator } : definition.inclusive === false && { exclusive: true }),
  };
  reader.unions.push({ shape, trail });
  return shape;
}

/** Whether a scalar schema hands on just the value that it was given. */
function keepsValue(schema: Schema): boolean {
  const definition = definitionOf(schema);
  const scalar = ["string", "number", "enum", "literal", "template_literal"].includes(definition.type);
  return scalar && checksOf(schema).every((check) => check._zod.def.check !== "overwrite");
}

function isOneWay(schema: Schema): boolean {
  const definition = definitionOf(schema);
  if (definition.type === "transform") return true;
  if (definition.type === "pipe") return !isCodec(definition) && (isOneWay(definition.in) || isOneWay(definition.out));
  const inner = wrappedBy(schema);
  return inner !== undefined && isOneWay(inner);
}

function readPipe(schema: Schema, pipe: core.$ZodPipeDef, trail: Trail, reader: Reader): Shape {
  const coerces = !isCodec(pipe) && !startsOpen(pipe) && definitionOf(pipe.out).coerce === true;
  if (reader.side === "response" && (isOneWay(schema) || coerces)) {
    reader.refuse(trail, "a one-way transform cannot run backward for a response", useCodec, "anywhere");
    return { kind: "never" };
  }
  if (startsOpen(pipe)) return reader.read(pipe.out, trail);
  const first = reader.read(pipe.in, trail);
  if (isCodec(pipe) || coerces || !keepsValue(pipe.in) || !keepsValue(pipe.out)) return first;
  if (definitionOf(pipe.in).type === "string" && definitionOf(pipe.out).type === "string") {
    return readString([pipe.in, pipe.out], (pattern) => refusePattern(reader, trail, pattern));
  }
  return { kind: "intersection", parts: [reader.read(pipe.out, trail), first] };
}

function defaultOf(definition: core.$ZodDefaultDef | core.$ZodPrefaultDef): Json | undefined {
  const value = constantDefaultOf(definition);
  if (value === undefined) return undefined;
  if (definition.type === "prefault") return toJson(value);
  // A default is an output value. Behind a one-way transform it has no wire form.
  try {
    return toJson(core.parse(internal(responseSchemaOf(definition.innerType)), value));
  } catch {
    return undefined;
  }
}

function readTemplate(schema: Schema, definition: core.$ZodTemplateLiteralDef, trail: Trail, reader: Reader): Shape {
  const expression = internal(schema)._zod.pattern ?? /^/;
  const pattern = portablePattern(expression);
  if (pattern === undefined) refusePattern(reader, trail, expression);
  const template = definition.parts.map((part): Shape => {
    if (!isSchema(part)) return { kind: "literal", values: [String(part)] };
    const shape = reader.read(part, trail);
    return mayBeAbsent(part, "request")
      ? { kind: "union", options: [shape, { kind: "literal", values: [""] }] }
      : shape;
  });
  return { kind: "string", patterns: pattern === undefined ? [] : [pattern], template };
}

/** Reads one schema by its kind. `reader` reads the schemas inside it. */
export function readKind(schema: Schema, trail: Trail, reader: Reader): Shape {
  const definition = definitionOf(schema);
  switch (definition.type) {
    case "string":
      return readString([schema], (pattern) => refusePattern(reader, trail, pattern));
    case "template_literal":
      return readTemplate(schema, definition, trail, reader);
    case "number":
      return readNumber(schema, trail, reader.refuse);
    case "bigint":
      return readBigint(schema);
    case "date":
      return readDate(schema);
    case "file":
      return readFile(schema, trail, reader.refuse);
    case "boolean":
      return { kind: "boolean" };
    case "null":
      return { kind: "literal", values: [null] };
    case "any":
    case "unknown":
      return { kind: "unknown" };
    case "never":
    case "undefined":
    case "void":
      return { kind: "never" };
    case "literal": {
      const shape = readLiterals(definition.values, trail, reader);
      // Several values are a union too, in which 5n and "7" look alike.
      if (definition.values.length > 1) reader.unions.push({ shape, trail });
      return shape;
    }
    case "enum":
      return readLiterals(core.util.getEnumValues(definition.entries), trail, reader);
    case "array": {
      const { min, max } = extentOf(schema);
      const items = readItem(definition.element, trail, reader);
      return { kind: "array", items, ...(min && { minItems: min }), ...(max !== undefined && { maxItems: max }) };
    }
    case "tuple":
      return readTuple(definition, trail, reader);
    case "object": {
      const properties = Object.entries(definition.shape).map(([key, field]) =>
        readProperty(key, field, trail, reader),
      );
      const rest = definition.catchall && reader.readAt(definition.catchall, trail, "(other keys)");
      return { kind: "object", properties, ...(rest && { rest }) };
    }
    case "record":
      return readRecord(definition, trail, reader);
    case "union":
      return readUnion(definition, trail, reader);
    case "intersection":
      return {
        kind: "intersection",
        parts: [definition.left, definition.right].map((part) => reader.read(part, trail)),
      };
    case "nullable": {
      const inner = reader.read(definition.innerType, trail);
      const { title, description, deprecated, examples, default: fallback, hasFallback, ...bare } = inner;
      const notes = Object.entries({ title, description, deprecated, examples, default: fallback, hasFallback });
      return {
        kind: "union",
        options: [bare, { kind: "literal", values: [null] }],
        ...Object.fromEntries(notes.filter(([, note]) => note !== undefined)),
      };
    }
    case "default":
    case "prefault": {
      const shape = reader.read(definition.innerType, trail);
      const value = reader.side === "request" && reader.readsDefaults ? defaultOf(definition) : undefined;
      return value === undefined ? shape : { ...shape, default: value };
    }
    case "catch":
      return { ...reader.read(definition.innerType, trail), ...(reader.side === "request" && { hasFallback: true }) };
    case "optional":
    case "nonoptional":
    case "readonly":
      return reader.read(definition.innerType, trail);
    case "lazy":
      return reader.read(lazyTarget(schema), trail);
    case "pipe":
      return readPipe(schema, definition, trail, reader);
    default: {
      const kind = internal(schema)._zod.bag.Class ? "instanceof" : definition.type;
      return refused(reader, trail, `z.${kind}() has no wire form`, remedies[kind] ?? useCodec);
    }
  }
}
