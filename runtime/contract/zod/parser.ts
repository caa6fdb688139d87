import * as core from "zod/v4/core";
import type { Schema } from "../schema.js";
import { internal } from "./definitions.js";
import { PromiseInSynchronousParse, runSynchronously, throwCarriedError } from "./promise-watch.js";

export interface Issue {
  readonly path: (string | number)[];
  readonly message: string;
}

/** What a parser gives for a value that does not fit. */
export class Rejection {
  readonly issues: readonly Issue[];

  constructor(issues: readonly Issue[]) {
    this.issues = issues;
  }

  toString(): string {
    return this.issues
      .map(({ path, message }) => (path.length > 0 ? `${path.join(".")}: ${message}` : message))
      .join("; ");
  }
}

/** Gives the parsed value or a `Rejection`; a promise of them only if the schema is asynchronous. */
export type Parser = (value: unknown) => unknown;

function flatten(issue: core.$ZodIssue, prefix: readonly PropertyKey[]): Issue[] {
  const path = [...prefix, ...issue.path].map((step) => (typeof step === "number" ? step : String(step)));
  if (issue.code === "unrecognized_keys") {
    return issue.keys.map((key) => ({ path: [...path, key], message: "Unknown key" }));
  }
  if (issue.code === "invalid_key")
    return issue.issues.map(({ message }) => ({ path, message: `Invalid key: ${message}` }));
  if (issue.code !== "invalid_union" || issue.errors.length === 0 || issue.message !== "Invalid input") {
    return [{ path, message: issue.message }];
  }
  // zod says only "Invalid input" of a union. The branch that came closest says more.
  const entered = issue.errors.filter((branch) => branch.every((inner) => inner.path.length > 0));
  const closest = entered.toSorted((first, second) => first.length - second.length)[0];
  if (closest) return closest.flatMap((inner) => flatten(inner, path));
  const reasons = new Set(issue.errors.map((branch) => branch[0]?.message));
  return [{ path, message: `No alternative fits (${[...reasons].join("; ")})` }];
}

function outcomeOf(payload: core.ParsePayload, maxIssues: number): unknown {
  if (payload.issues.length === 0) return payload.value;
  const kept = payload.issues
    .slice(0, maxIssues)
    .map((issue) => core.util.finalizeIssue(issue, undefined, core.config()));
  return new Rejection(kept.flatMap((issue) => flatten(issue, [])).slice(0, maxIssues));
}

/** zod spreads its issues into a call, which overflows the stack once there are some 100,000 of them. */
function rejectOverflow(error: unknown): Rejection {
  if (!(error instanceof RangeError && error.message.includes("call stack"))) throw error;
  return new Rejection([{ path: [], message: "The value has too many faults to list, or refers to itself" }]);
}

const compiled = new WeakMap<Schema, core.$ZodType>();

/** Makes a parser that derives its schema, and has zod compile it, when it is first called. */
export function parserFor(derive: () => Schema, maxIssues = 100): Parser {
  let schema: core.$ZodType | undefined;
  let isAsynchronous = false;

  const prepare = (): core.$ZodType => {
    const derived = derive();
    const fast = compiled.get(derived) ?? core.compile(internal(derived));
    compiled.set(derived, fast);
    return fast;
  };
  const run = (value: unknown): core.util.MaybeAsync<core.ParsePayload> => {
    schema ??= prepare();
    return schema._zod.run({ value, issues: [] }, { async: isAsynchronous });
  };
  const parseAsynchronously = async (value: unknown): Promise<unknown> => {
    try {
      const payload = await run(value);
      throwCarriedError(payload.issues);
      return outcomeOf(payload, maxIssues);
    } catch (error) {
      return rejectOverflow(error);
    }
  };

  return (value) => {
    if (isAsynchronous) return parseAsynchronously(value);
    try {
      // With its callbacks watched, a synchronous run throws rather than give a promise.
      return outcomeOf(runSynchronously(run, value) as core.ParsePayload, maxIssues);
    } catch (error) {
      if (!(error instanceof PromiseInSynchronousParse || error instanceof core.$ZodAsyncError)) {
        return rejectOverflow(error);
      }
      isAsynchronous = true;
      return parseAsynchronously(value);
    }
  };
}
