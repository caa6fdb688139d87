// zod lets a branch that passes at once win over an earlier one that is still waiting, and so strips the earlier one's
// fields. The generator accepts a union on the ground that its branches are tried in order.
import * as core from "zod/v4/core";
import type { Schema } from "../schema.js";
import { definitionOf, internal, replaceParse, withDefinition } from "./definitions.js";

/** Whether the first branch that fits takes the value: not so in a `discriminatedUnion` or an `xor`. */
export function takesFirstFit(schema: Schema): boolean {
  const definition = definitionOf(schema);
  return definition.type === "union" && !("discriminator" in definition) && definition.inclusive !== false;
}

/** Takes over a fresh copy of a union, so that an asynchronous parse waits for each branch before it tries the next. */
export function tryingInOrder(copy: Schema): Schema {
  const { parse, def } = (copy as core.$ZodUnion)._zod;
  // zod still words the refusal, from results that it is handed within one turn.
  let refusals: core.ParsePayload[] = [];
  const replay = new core.$ZodUnknown({ type: "unknown" });
  replay._zod.run = (payload) => refusals.shift() ?? payload;
  const reporter = internal(withDefinition(copy, { options: def.options.map(() => replay), checks: [] }));

  replaceParse(copy, (payload, context) => {
    if (!context.async) return parse(payload, context);
    const results: core.ParsePayload[] = [];
    const take = (result: core.ParsePayload): core.util.MaybeAsync<core.ParsePayload> => {
      if (result.issues.length === 0) return result;
      results.push(result);
      return tryNext();
    };
    const tryNext = (): core.util.MaybeAsync<core.ParsePayload> => {
      const result = def.options[results.length]?._zod.run({ value: payload.value, issues: [] }, context);
      if (result) return result instanceof Promise ? result.then(take) : take(result);
      refusals = results;
      return reporter._zod.run(payload, context);
    };
    return tryNext();
  });
  return copy;
}
