import { type Both, breaks, type Finding, finding, type Side } from "../change.js";
import { canonical, isMembers } from "../document.js";
import type { SchemaReader } from "./schema-reader.js";
import { type Variant, valuesAt } from "./variant.js";

/** What fields, parameters and headers share. */
export interface Field {
  /** A value must fit them all. */
  readonly schemas: readonly unknown[];
  readonly required: boolean;
  readonly deprecated: boolean;
  readonly default: unknown;
}

export function fieldOf(reader: SchemaReader, schemas: readonly unknown[], required: boolean): Field {
  const deprecated = reader.note(schemas, "deprecated") === true;
  return { schemas, required, deprecated, default: reader.note(schemas, "default") };
}

/** The fields of an object that travel on `side`. */
export function fieldsOf(variant: Variant, reader: SchemaReader, side: Side): Map<string, Field> {
  const { document } = reader;
  const required = new Set(
    valuesAt(variant, "required").flatMap((names) => document.list(names, "required").map(String)),
  );
  const declared = variant.parts.map((part) => document.members(part.properties, "properties"));
  const fields = new Map<string, Field>();
  for (const name of new Set([...declared.flatMap(Object.keys), ...required])) {
    // To a part of an `allOf` that does not declare it, a field is one of the other keys.
    const schemas = variant.parts.flatMap(({ additionalProperties: others }, at) =>
      Object.hasOwn(declared[at] ?? {}, name) ? [declared[at]?.[name]] : isMembers(others) ? [others] : [],
    );
    if (reader.note(schemas, side === "request" ? "readOnly" : "writeOnly") !== true)
      fields.set(name, fieldOf(reader, schemas, required.has(name)));
  }
  return fields;
}

export function compareRequired([old, now]: Both<boolean>, side: Side): Finding[] {
  if (old === now) return [];
  const wording = { request: ["optional", "required"], response: ["sometimes absent", "always present"] }[side];
  return [finding("required", breaks(side, now ? "less" : "more"), `It is now ${wording[Number(now)]}.`)];
}

export function compareDeprecated([old, now]: Both<boolean>): Finding[] {
  return old === now ? [] : [finding("deprecation", false, `It is ${now ? "now" : "no longer"} deprecated.`)];
}

function compareDefaults([old, now]: Both<Field>): Finding[] {
  const [was, is] = [canonical(old.default), canonical(now.default)];
  if (was === is) return [];
  if (old.default === undefined) return [finding("default", false, `The default is now ${is}.`)];
  if (now.default === undefined) return [finding("default", false, `The default of ${was} is gone.`)];
  return [finding("default", !old.required, `The default went from ${was} to ${is}.`)];
}

/** Compares all but the schemas. */
export function compareFields(fields: Both<Field>, side: Side): Finding[] {
  const [old, now] = fields;
  return [
    ...compareRequired([old.required, now.required], side),
    ...(side === "request" ? compareDefaults(fields) : []),
    ...compareDeprecated([old.deprecated, now.deprecated]),
  ];
}
