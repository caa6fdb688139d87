// Bends a zod schema to the wire rules, with none of the runtime's code, so that it can say what should arrive.
import { z } from "zod";

function replaceParse(internals, parse) {
  if (internals.run === internals.parse) internals.run = parse;
  internals.parse = parse;
}

/** zod writes each promised item of a tuple's rest to the last index. It gets those of an array right. */
function withRestAsArray({ _zod: internals }) {
  const { items, rest } = internals.def;
  const [head, tail] = [z.tuple(items), z.array(rest)];
  replaceParse(internals, (payload, context) => {
    const { value } = payload;
    const run = (schema, part) => schema._zod.run({ value: part, issues: [] }, context);
    if (!Array.isArray(value)) return run(head, value);
    const halves = [run(head, value.slice(0, items.length)), run(tail, value.slice(items.length))];
    const join = ([first, second]) => {
      payload.issues.push(...first.issues, ...second.issues);
      return Object.assign(payload, { value: [...first.value, ...second.value] });
    };
    return halves.some((half) => half instanceof Promise) ? Promise.all(halves).then(join) : join(halves);
  });
}

function withFirstFit({ _zod: internals }) {
  const { parse, def } = internals;
  replaceParse(internals, (payload, context) => {
    const results = def.options.map((option) => option._zod.run({ value: payload.value, issues: [] }, context));
    const pick = (all) => all.find(({ issues }) => issues.length === 0) ?? parse(payload, context);
    return results.some((result) => result instanceof Promise) ? Promise.all(results).then(pick) : pick(results);
  });
}

/**
 * The wire departs from zod in four ways: nothing is coerced, a date is not an object, `unknown` is required, and a
 * union's first fit wins even if it has to be awaited.
 */
export function withWireRules(schema, seen = new Set()) {
  if (!schema?._zod?.parse || seen.has(schema)) return schema;
  const { def, parse, innerType } = seen.add(schema) && schema._zod;
  if (def.coerce) def.coerce = false;
  if (def.type === "tuple" && def.rest) withRestAsArray(schema);
  if (def.type === "union" && !def.discriminator && def.inclusive !== false) withFirstFit(schema);
  const isRefused = { object: (value) => value instanceof Date, unknown: (value) => value === undefined }[def.type];
  if (isRefused) {
    replaceParse(schema._zod, (payload, context) =>
      (isRefused(payload.value) ? z.never()._zod.parse : parse)(payload, context),
    );
  }
  for (const child of [innerType, Object.values(def), Object.values(def.shape ?? {})].flat(2))
    withWireRules(child, seen);
  return schema;
}
