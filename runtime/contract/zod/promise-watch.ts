// zod cannot tell whether a refinement or transform is asynchronous until it runs, and a synchronous parse that
// meets a promise drops it, rejection and all. Watching the author's callbacks lets a schema start on the compiled
// path and move to the asynchronous one the first time that it has to.
import type * as core from "zod/v4/core";

export class PromiseInSynchronousParse extends Error {}

let synchronous = false;

export function runSynchronously<Input, Result>(parse: (input: Input) => Result, input: Input): Result {
  const outer = synchronous;
  synchronous = true;
  try {
    return parse(input);
  } finally {
    synchronous = outer;
  }
}

export function watchForPromise<Inputs extends unknown[], Result>(
  callback: (...inputs: Inputs) => Result,
): (...inputs: Inputs) => Result {
  const declaredAsync = callback.constructor.name === "AsyncFunction";
  return (...inputs) => {
    if (synchronous && declaredAsync) throw new PromiseInSynchronousParse();
    const result = callback(...inputs);
    if (synchronous && result instanceof Promise) {
      result.catch(() => {});
      throw new PromiseInSynchronousParse();
    }
    return result;
  };
}

type Check = core.$ZodCheck<never>;

const isAuthors = (check: Check): boolean => check._zod.def.check === "custom";

/** The checks with each refinement watched; undefined if there is no refinement. */
export function watchChecks(checks: readonly Check[] | undefined): object[] | undefined {
  if (!checks?.some(isAuthors)) return undefined;
  return checks.map((check) => {
    if (!isAuthors(check)) return check;
    const def = { check: "custom", when: check._zod.def.when };
    return { _zod: { def, onattach: [], check: watchForPromise(check._zod.check) } };
  });
}
