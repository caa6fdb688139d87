// zod throws if the parts of an intersection give different values. On the wire they do whenever one part converts a
// date and the other, such as a loose object, hands it on as it came.
import * as core from "zod/v4/core";
import type { Schema } from "../schema.js";
import { definitionOf, internal, replaceParse, wrappedBy } from "./definitions.js";

type Members = Record<string, unknown>;
type Results = [left: core.ParsePayload, right: core.ParsePayload];

const isContainer = (value: unknown): value is Members => Array.isArray(value) || core.util.isPlainObject(value);

/** `own`, with what the other part made of each piece of `input` that `own` left as it was. */
function adopt(own: unknown, other: unknown, input: unknown): unknown {
  if (own === other) return own;
  if (!isContainer(own) || !isContainer(other) || Array.isArray(own) !== Array.isArray(other)) {
    return own === input ? other : own;
  }
  const member = (value: unknown, key: string | number): unknown =>
    Object.hasOwn(other, key) ? adopt(value, other[key], Object(input)[key]) : value;
  if (Array.isArray(own)) return own.map(member);
  return Object.fromEntries(Object.entries(own).map(([key, value]) => [key, member(value, key)]));
}

/** A part that gives a result that it is handed. */
function replay(index: 0 | 1): core.$ZodType {
  const part = new core.$ZodUnknown({ type: "unknown" });
  part._zod.run = ({ value }) => (value as Results)[index];
  return part;
}

/** zod still does the merging, as it knows which unknown keys to forgive. */
const merger = new core.$ZodIntersection({ type: "intersection", left: replay(0), right: replay(1) });

/** The other part may yet accept a key that one part does not know. */
const isFinal = ({ code, path = [] }: core.$ZodRawIssue): boolean =>
  !(code === "unrecognized_keys" && path.length === 0) && !(code === "invalid_key" && path.length === 1);

function merge(payload: core.ParsePayload, [left, right]: Results): core.ParsePayload {
  const input = payload.value;
  left.value = adopt(left.value, right.value, input);
  // A part that refused the value stopped halfway. The caller should hear why, not that the halves differ.
  const isRefused = left.issues.some(isFinal) || right.issues.some(isFinal);
  right.value = isRefused ? left.value : adopt(right.value, left.value, input);
  const merged: core.ParsePayload = { value: [left, right], issues: payload.issues };
  merger._zod.run(merged, {});
  payload.value = merged.value;
  return payload;
}

/** The keys that a part gives; undefined if it may give any. */
function keysOf(part: Schema): string[] | undefined {
  const definition = definitionOf(part);
  if (definition.type === "object") return definition.catchall ? undefined : Object.keys(definition.shape);
  if (definition.type !== "intersection") return undefined;
  const [left, right] = [keysOf(definition.left), keysOf(definition.right)];
  return left && right && [...left, ...right];
}

/** Whether this is an intersection whose parts may both give a value for one key. */
export function hasOverlappingParts(schema: Schema): boolean {
  if (definitionOf(schema).type !== "intersection") return false;
  const keys = keysOf(schema);
  return !keys || new Set(keys).size < keys.length;
}

function mayRefuseKeys(part: Schema): boolean {
  const definition = definitionOf(part);
  if (definition.type === "object") return !!definition.catchall && definitionOf(definition.catchall).type === "never";
  if (definition.type === "intersection") return mayRefuseKeys(definition.left) || mayRefuseKeys(definition.right);
  if (definition.type === "union") return definition.options.some(mayRefuseKeys);
  const inner = wrappedBy(part);
  return inner ? mayRefuseKeys(inner) : definition.type === "record" || definition.type === "lazy";
}

/**
 * Whether this is an intersection in which one part may refuse the other's keys. zod forgives that but its compiler
 * does not, so a compiled union would pass the value on to its next branch.
 */
export const forgivesKeys = (schema: Schema): boolean =>
  definitionOf(schema).type === "intersection" && mayRefuseKeys(schema);

/** Takes over a fresh copy of an intersection, so that a converted value wins over one that was only handed on. */
export function preferringConversions(copy: Schema): Schema {
  const { left, right } = (copy as core.$ZodIntersection)._zod.def;
  replaceParse(copy, (payload, context) => {
    const run = (part: core.$ZodType) => part._zod.run({ value: payload.value, issues: [] }, context);
    const [first, second] = [run(left), run(right)];
    return first instanceof Promise || second instanceof Promise
      ? Promise.all([first, second]).then((results) => merge(payload, results))
      : merge(payload, [first, second]);
  });
  // zod's compiler would go by the definition. It leaves what is behind a lazy schema to run as it is.
  return new core.$ZodLazy({ type: "lazy", getter: () => internal(copy) });
}
