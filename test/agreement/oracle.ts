// Bends a zod schema to the wire rules, with none of the runtime's code, so that it can say what should arrive.
import { z } from "zod";

/** zod writes each promised item of a tuple's rest to the last index. It gets those of an array right. */
function withRestAsArray({ _zod: internals }) {
  const { items, rest } = internals.def;
  const [head, tail] = [z.tuple(items), z.array(rest)];
  internals.parse = (payload, context) => {
    const { value } = payload;
    const run = (schema, part) => schema._zod.run({ value: part, issues: [] }, context);
    if (!Array.isArray(value)) return run(head, value);
    const halves = [run(head, value.slice(0, items.length)), run(tail, value.slice(items.length))];
    const join = ([first, second]) => {
      payload.issues.push(...first.issues, ...second.issues);
      return Object.assign(payload, { value: [...first.value, ...second.value] });
    };
    return halves.some((half) => half instanceof Promise) ? Promise.all(halves).then(join) : join(halves);
  };
  if (!internals.def.checks?.length) internals.run = internals.parse;
}

function withFirstFit({ _zod: internals }) {
  const { parse, def } = internals;
  internals.parse = (payload, context) => {
    const results = def.options.map((option) => option._zod.run({ value: payload.value, issues: [] }, context));
    const pick = (all) => all.find(({ issues }) => issues.length === 0) ?? parse(payload, context);
    return results.some((result) => result instanceof Promise) ? Promise.all(results).then(pick) : pick(results);
  };
  if (!def.checks?.length) internals.run = internals.parse;
}

/**
 * The wire departs from zod in four ways: nothing is coerced, a date is not an object, `unknown` is required, and a
 * union's first fit wins even if it has to be awaited.
 */
export function withWireRules(schema, seen = new Set()) {
  if (!schema?._zod?.parse || seen.has(schema)) return schema;
  const { def, parse, run, innerType } = seen.add(schema) && schema._zod;
  if (def.coerce) def.coerce = false;
  if (def.type === "tuple" && def.rest) withRestAsArray(schema);
  if (def.type === "union" && !def.discriminator && def.inclusive !== false) withFirstFit(schema);
  const isRefused = { object: (value) => value instanceof Date, unknown: (value) => value === undefined }[def.type];
  if (isRefused) {
    schema._zod.parse = (payload, context) =>
      (isRefused(payload.value) ? z.never()._zod.parse : parse)(payload, context);
    if (run === parse) schema._zod.run = schema._zod.parse;
  }
  for (const child of [innerType, Object.values(def), Object.values(def.shape ?? {})].flat(2))
    withWireRules(child, seen);
  return schema;
}
