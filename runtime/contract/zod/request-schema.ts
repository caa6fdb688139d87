import * as core from "zod/v4/core";
import type { Schema } from "../schema.js";
import { parseBigint, parseDateTime } from "../wire/scalars.js";
import { definitionOf, startsOpen } from "./definitions.js";
import { anything, childChanges, convert, type Rewrite, rebuild, reportIssue, required, rewriter } from "./rewrite.js";

/** `schema` as it is, ready for a parser: for a value that is not on the wire, such as the far end of a pipe. */
export const nativeSchemaOf: Rewrite = rewriter((schema) => rebuild(schema, childChanges(schema, nativeSchemaOf)));

/** A value that is already converted passes too: a text source or `.prefault()` may have made it. */
function readDate(value: unknown, payload: core.ParsePayload): unknown {
  const date = value instanceof Date ? value : typeof value === "string" && parseDateTime(value);
  return date || reportIssue(payload, "Expected a date and time such as 2026-03-01T10:00:00Z");
}

function readBigint(value: unknown, payload: core.ParsePayload): unknown {
  const whole = typeof value === "bigint" ? value : typeof value === "string" ? parseBigint(value) : undefined;
  return whole ?? reportIssue(payload, 'Expected a whole number as text, such as "9007199254740993"');
}

function withBigintLiterals(schema: Schema, values: readonly unknown[]): Schema {
  const byText = new Map(values.filter((value) => typeof value === "bigint").map((value) => [String(value), value]));
  if (byText.size === 0) return schema;
  // A literal as the first step keeps the schema usable as a union's discriminator.
  const sent = new core.$ZodLiteral({
    type: "literal",
    values: [...(values as core.util.Literal[]), ...byText.keys()],
  });
  return convert<string>(sent, (value) => byText.get(value) ?? value, schema);
}

/** The schema that takes a request's JSON value to what the handler sees. */
export const requestSchemaOf: Rewrite = rewriter((schema) => {
  const definition = definitionOf(schema);
  if (definition.type === "pipe") {
    const [first, second] = startsOpen(definition)
      ? [nativeSchemaOf, requestSchemaOf]
      : [requestSchemaOf, nativeSchemaOf];
    return rebuild(schema, { in: first(definition.in), out: second(definition.out) });
  }
  // Coercion would accept what the document refuses, such as null for a number.
  const exact = rebuild(schema, {
    ...childChanges(schema, requestSchemaOf),
    ...(definition.coerce && { coerce: false }),
  });
  if (definition.type === "date") return convert(anything, readDate, exact);
  if (definition.type === "bigint") return convert(anything, readBigint, exact);
  // zod would take a missing tuple item or record key as undefined, which is no JSON value.
  if (definition.type === "any" || definition.type === "unknown") return required(exact);
  return definition.type === "literal" ? withBigintLiterals(exact, definition.values) : exact;
});
