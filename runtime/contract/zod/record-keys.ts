// zod throws if the schema of a record's keys gives a promise. So an asynchronous parse settles the keys first.
import * as core from "zod/v4/core";
import type { Schema } from "../schema.js";
import { internal, withDefinition } from "./definitions.js";

type Results = Map<unknown, core.ParsePayload>;

/** The result for each key that zod will ask about. */
async function settleKeys(
  { keyType, partial }: core.$ZodRecordDef,
  input: object,
  context: core.ParseContextInternal,
): Promise<Results> {
  const results: Results = new Map();
  const settle = async (key: unknown): Promise<void> => {
    const result = await keyType._zod.run({ value: key, issues: [] }, context);
    results.set(key, result);
    // zod gives a refused key another try as a number.
    if (result.issues.length > 0 && typeof key === "string" && core.regexes.number.test(key)) await settle(Number(key));
  };
  await Promise.all([...((!partial && keyType._zod.values) || Reflect.ownKeys(input))].map(settle));
  return results;
}

/** Takes over a fresh copy of a record, so that the callbacks of its keys may give promises. */
export function awaitingKeys(copy: Schema): Schema {
  const { _zod: internals } = copy as core.$ZodRecord;
  const { keyType, checks } = internals.def;
  // zod reads all of a record's keys in one turn, so requests cannot meet here.
  let settled: Results | undefined;
  const replay = internal(withDefinition(keyType, {}));
  replay._zod.run = (payload, context) => settled?.get(payload.value) ?? keyType._zod.run(payload, context);
  const record = internal(withDefinition(copy, { keyType: replay, checks: [] }));

  internals.parse = (payload, context) => {
    if (!context.async || !core.util.isPlainObject(payload.value)) return record._zod.run(payload, context);
    return settleKeys(internals.def, payload.value, context).then((results) => {
      settled = results;
      try {
        return record._zod.run(payload, context);
      } finally {
        settled = undefined;
      }
    });
  };
  if (!checks?.length) internals.run = internals.parse;
  return copy;
}
