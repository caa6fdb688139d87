import type { Schema } from "../../runtime/contract/schema.js";
import { toJson } from "../../runtime/contract/zod/metadata.js";
import { type Parser, parserFor, Rejection } from "../../runtime/contract/zod/parser.js";
import { requestSchemaOf } from "../../runtime/contract/zod/request-schema.js";
import { responseSchemaOf } from "../../runtime/contract/zod/response-schema.js";
import type { Check } from "./data/fitting-value.js";

/** An author's codec or refinement may throw on a made-up value, as `JSON.parse` does. */
function forgiving(parse: Parser): Check {
  return async (value) => {
    try {
      return await parse(value);
    } catch (error) {
      return new Rejection([{ path: [], message: error instanceof Error ? error.message : String(error) }]);
    }
  };
}

/** Reads a draft as a request's JSON. */
export function requestCheck(schema: Schema): Check {
  const decode = forgiving(parserFor(() => requestSchemaOf(schema)));
  return (draft) => decode(toJson(draft));
}

/** Turns a draft into what a handler would return, if the runtime will send that. `refuse` sees its wire form. */
export function responseCheck(schema: Schema, refuse?: (wire: unknown) => Rejection | undefined): Check {
  const decode = requestCheck(schema);
  const parse = parserFor(() => responseSchemaOf(schema));
  const encode = forgiving(async (value) => {
    const wire = await parse(value);
    // A loose branch of a union may pass on another branch's bigint, which JSON cannot write.
    return wire instanceof Rejection ? wire : JSON.parse(JSON.stringify(wire));
  });
  return async (draft) => {
    const value = await decode(draft);
    const wire = value instanceof Rejection ? value : await encode(value);
    return wire instanceof Rejection ? wire : (refuse?.(wire) ?? value);
  };
}

/** What a header cannot carry, though its schema allows it. */
export function refuseHeaders(wire: unknown): Rejection | undefined {
  const issues = Object.entries(Object(wire)).flatMap(([name, value]) => {
    const isList = Array.isArray(value) && !/^set-?cookie$/i.test(name);
    const fits = (item: unknown): boolean =>
      /^(?! )[ -~\xa1-\xff]*(?<! )$/.test(String(item)) && !(isList && /^$|,/.test(String(item)));
    return [value].flat().every(fits) ? [] : [{ path: [name], message: "A header cannot carry this text" }];
  });
  return issues.length > 0 ? new Rejection(issues) : undefined;
}
