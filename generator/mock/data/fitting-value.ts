import type { Shape } from "../../../runtime/contract/wire/shape.js";
import { type Issue, Rejection } from "../../../runtime/contract/zod/parser.js";
import { Draft, type Path, pathKey } from "./draft.js";
import type { Random } from "./random.js";

const maxDrafts = 300;
/** After this many refusals of one place, what is around it is made again too. */
const patience = 12;

/** Gives the value to use for a draft, or a `Rejection`. */
export type Check = (draft: unknown) => Promise<unknown>;

/**
 * A value of `shape` that passes `check`, or else the last `Rejection`. Only the places that were refused are made
 * again: starting afresh would hardly ever get a list of refined items all right at once.
 */
export async function fittingValue(shape: Shape, random: Random, check: Check): Promise<unknown> {
  const refusals = new Map<string, number>();
  let issues: readonly Issue[] = [];
  for (let drafts = 0; drafts < maxDrafts; drafts++) {
    const isLoose = drafts > maxDrafts / 2;
    const draft = new Draft(refusals, isLoose);
    const value = draft.make(shape, random);
    if (value === undefined)
      return new Rejection([{ path: [], message: "The schema allows no value, or only huge ones" }]);
    const outcome = await check(value);
    if (!(outcome instanceof Rejection)) return outcome;
    issues = outcome.issues;

    const blamed = new Set<string>();
    const blame = (path: Path): void => {
      const key = pathKey(path);
      if (blamed.has(key)) return;
      blamed.add(key);
      const count = (refusals.get(key) ?? 0) + 1;
      refusals.set(key, count);
      if (path.length > 0 && (!draft.places.has(key) || count % patience === 0)) blame(path.slice(0, -1));
    };
    for (const { path } of issues) blame(path);
    // Mending has not helped. Another draft may do without the part that cannot be mended.
    if (isLoose) blame([]);
  }
  return new Rejection(issues.slice(0, 3));
}
