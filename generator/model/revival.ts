// Dates and bigints are strings on the wire. A plan tells the SDK where to turn them back.
import {
  alternativesOf,
  childrenOf,
  contains,
  type Definition,
  literalsOf,
  type ObjectShape,
  objectOf,
  resolve,
  type Shape,
  type Side,
  type UnionShape,
} from "../../runtime/contract/wire/shape.js";

export interface Guard {
  readonly key: string;
  readonly is: readonly unknown[] | "present" | "absent";
}

export type Plan =
  | { readonly kind: "date" | "bigint" }
  | { readonly kind: "named"; readonly target: Definition }
  | { readonly kind: "all"; readonly plans: readonly Plan[] }
  | { readonly kind: "list"; readonly items: readonly (Plan | undefined)[]; readonly each: Plan | undefined }
  | { readonly kind: "object"; readonly fields: readonly [string, Plan | undefined][]; readonly rest: Plan | undefined }
  | { readonly kind: "guarded"; readonly guard: Guard; readonly use: Plan };

function textKindOf(shape: Shape): "date" | "bigint" | undefined {
  if (shape.kind === "literal") return shape.values.some((value) => typeof value === "bigint") ? "bigint" : undefined;
  return shape.kind === "date" || shape.kind === "bigint" ? shape.kind : undefined;
}

const needs = new WeakMap<Definition, boolean>();

export function needsRevival(shape: Shape): boolean {
  if (shape.kind !== "reference") return textKindOf(shape) !== undefined || childrenOf(shape).some(needsRevival);
  const known = needs.get(shape.target) ?? contains(shape, (inner) => textKindOf(inner) !== undefined);
  needs.set(shape.target, known);
  return known;
}

/** What a value of `shape` holds at a key or index; with no key, at one that `shape` does not list. */
function memberOf(shape: Shape, key?: string | number): Shape | undefined {
  if (shape.kind === "unknown") return shape;
  if (shape.kind === "array") return shape.items;
  if (shape.kind === "record") return shape.values;
  if (shape.kind === "tuple") return shape.items[Number(key)] ?? shape.rest;
  return shape.kind === "object" ? (shape.properties.find(({ name }) => name === key)?.shape ?? shape.rest) : undefined;
}

const containerOf = ({ kind }: Shape): string | undefined =>
  ({ array: "list", tuple: "list", object: "object", record: "object" })[kind as string];

function keysOf(shape: Shape): (string | number)[] {
  if (shape.kind === "tuple") return [...shape.items.keys()];
  return shape.kind === "object" ? shape.properties.map(({ name }) => name) : [];
}

function casesOf(shape: Shape): Shape[] {
  return alternativesOf(shape).flatMap((option): Shape[] => {
    if (option.kind !== "intersection") return [option];
    const merged = objectOf(option);
    return merged ? [merged] : option.parts.flatMap(casesOf);
  });
}

const looks = { date: /^\d{4}-\d\d-\d\d[Tt ]/, bigint: /^-?\d+$/ };

function mayLookLike(kind: "date" | "bigint", other: Shape): boolean {
  if (other.kind === "literal")
    return other.values.some((value) => typeof value === "string" && looks[kind].test(value));
  if (other.kind !== "string") return other.kind === "unknown";
  return other.format === undefined || other.format === (kind === "date" ? "date-time" : "hostname");
}

/** Whether the plan for `own` could convert a string that belongs to a value of `other`. */
function clashes(own: Shape, other: Shape, seen = new Map<Shape, Set<Shape>>()): boolean {
  const [first, second] = [resolve(own), resolve(other)];
  if (first === second || !needsRevival(own) || seen.get(first)?.has(second)) return false;
  seen.set(first, (seen.get(first) ?? new Set<Shape>()).add(second));
  return casesOf(first).some((mine) =>
    casesOf(second).some((theirs) => {
      const kind = textKindOf(mine);
      if (kind) return mayLookLike(kind, theirs);
      if (!containerOf(mine) || (theirs.kind !== "unknown" && containerOf(mine) !== containerOf(theirs))) return false;
      return [...keysOf(mine), ...keysOf(theirs), undefined].some((key) => {
        const [member, counterpart] = [memberOf(mine, key), memberOf(theirs, key)];
        return member !== undefined && counterpart !== undefined && clashes(member, counterpart, seen);
      });
    }),
  );
}

const wireLiterals = (shape: Shape): unknown[] | undefined =>
  literalsOf(shape)?.map((value) => (typeof value === "bigint" ? String(value) : value));

/** A test that every value of `own` passes and no value of `other` does. */
function guardAgainst(own: ObjectShape, other: ObjectShape): Guard | undefined {
  const lacks = (shape: ObjectShape, key: string): boolean => (memberOf(shape, key)?.kind ?? "never") === "never";
  const required = own.properties.filter((property) => property.required);
  for (const { name, shape } of required) {
    const [values, theirs] = [wireLiterals(shape), wireLiterals(memberOf(other, name) ?? { kind: "unknown" })];
    if (values && theirs && !values.some((value) => theirs.includes(value))) return { key: name, is: values };
  }
  const present = required.find(({ name }) => lacks(other, name));
  if (present) return { key: present.name, is: "present" };
  const absent = other.properties.find((property) => property.required && lacks(own, property.name));
  return absent && { key: absent.name, is: "absent" };
}

function leavesOf(shape: Shape): Shape[] {
  const resolved = resolve(shape);
  return resolved.kind === "union" ? resolved.options.flatMap(leavesOf) : [shape];
}

/** Each branch that needs a plan, with the guards that keep it off the others; undefined if there are no such guards. */
function guardedBranches(union: UnionShape): { shape: Shape; guards: Guard[] }[] | undefined {
  const leaves = union.options.flatMap(leavesOf);
  const branches = leaves.filter(needsRevival).map((shape) => {
    const own = objectOf(shape);
    const tag = own?.properties.find((property) => property.name === union.discriminator && property.required);
    const values = tag && wireLiterals(tag.shape);
    // The tag is always tested, so that a branch that a newer server adds is left alone.
    const byTag: Guard[] = tag && values ? [{ key: tag.name, is: values }] : [];
    const byRival = leaves
      .filter((rival) => clashes(shape, rival))
      .map((rival) => {
        const theirs = objectOf(rival);
        return own && theirs && guardAgainst(own, theirs);
      });
    return {
      shape,
      guards: [...new Map([...byTag, ...byRival].map((guard) => [JSON.stringify(guard), guard])).values()],
    };
  });
  const isComplete = (branch: (typeof branches)[number]): branch is { shape: Shape; guards: Guard[] } =>
    !branch.guards.includes(undefined);
  return branches.every(isComplete) ? branches : undefined;
}

/** Whether `own` refuses what a caller sends for `other`. A key that it would only strip does not count. */
function turnsAway(own: Shape, other: Shape): boolean {
  const [mine, theirs] = [objectOf(own), objectOf(other)];
  if (!mine || !theirs) return false;
  const open: ObjectShape = { ...mine, rest: mine.rest ?? { kind: "unknown" } };
  return guardAgainst(open, theirs) !== undefined;
}

/** The server tries the branches in order, so an earlier one could read a later one's date as a string, or the reverse. */
function takesRivalsValues(union: UnionShape): boolean {
  const leaves = union.options.flatMap(leavesOf);
  return leaves.some((own, index) =>
    leaves
      .slice(union.exclusive ? 0 : index + 1)
      .some((rival) => (clashes(own, rival) || clashes(rival, own)) && !turnsAway(own, rival)),
  );
}

export function canTellApart(union: Shape, side: Side): boolean {
  if (union.kind === "literal") return textKindOf(union) === undefined || !mayLookLike("bigint", union);
  if (union.kind !== "union" || (side === "request" && union.discriminator !== undefined)) return true;
  return guardedBranches(union) !== undefined && (side === "response" || !takesRivalsValues(union));
}

export function allOf(given: readonly (Plan | undefined)[]): Plan | undefined {
  const plans = given.filter((plan) => plan !== undefined);
  return plans.length > 1 ? { kind: "all", plans } : plans[0];
}

export function planOf(shape: Shape | undefined): Plan | undefined {
  if (!shape || !needsRevival(shape)) return undefined;
  switch (shape.kind) {
    case "reference":
      return { kind: "named", target: shape.target };
    case "array":
      return { kind: "list", items: [], each: planOf(shape.items) };
    case "tuple":
      return { kind: "list", items: shape.items.map(planOf), each: planOf(shape.rest) };
    case "record":
      return { kind: "object", fields: [], rest: planOf(shape.values) };
    case "object": {
      const rest = planOf(shape.rest);
      const fields = shape.properties.map(({ name, shape: field }): [string, Plan | undefined] => [
        name,
        planOf(field),
      ]);
      return { kind: "object", fields: fields.filter(([, plan]) => plan ?? rest), rest };
    }
    case "intersection":
      return allOf(shape.parts.map(planOf));
    case "union":
      return allOf(
        (guardedBranches(shape) ?? []).map((branch) =>
          branch.guards.reduce((use, guard) => use && { kind: "guarded", guard, use }, planOf(branch.shape)),
        ),
      );
    default:
      return { kind: shape.kind === "date" ? "date" : "bigint" };
  }
}
