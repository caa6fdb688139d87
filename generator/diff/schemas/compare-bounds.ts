import { type Both, both, breaks, type Finding, finding, type Side } from "../change.js";
import { constraintsOf } from "./keywords.js";
import { type Variant, valuesAt } from "./variant.js";

interface Bound {
  /** NaN if it cannot be read, so that it compares with nothing. */
  readonly limit: number | bigint;
  readonly exclusive: boolean;
  readonly text: string;
}

type End = "lower" | "upper";

const measures: readonly (readonly [keyword: string, end: End, name: string])[] = [
  ["minimum", "lower", "minimum"],
  ["maximum", "upper", "maximum"],
  ["x-minimum", "lower", "minimum"],
  ["x-maximum", "upper", "maximum"],
  ["minLength", "lower", "minimum length"],
  ["maxLength", "upper", "maximum length"],
  ["minItems", "lower", "minimum number of items"],
  ["maxItems", "upper", "maximum number of items"],
  ["minProperties", "lower", "minimum number of keys"],
  ["maxProperties", "upper", "maximum number of keys"],
];

/** The pattern and the length of a bigint only restate its range. */
export const areBigints = (variants: Both<Variant>): boolean =>
  variants.every((variant) => valuesAt(variant, "x-type").includes("bigint"));

function limitOf(value: unknown): number | bigint {
  if (typeof value === "number") return value;
  return /^-?\d+$/.test(String(value)) ? BigInt(String(value)) : Date.parse(String(value));
}

/** Whether `a` allows all that `b` does. */
function covers(a: Bound | undefined, b: Bound | undefined, end: End): boolean {
  if (!a || !b) return !a;
  if (a.text === b.text || (end === "lower" ? a.limit < b.limit : a.limit > b.limit)) return true;
  return a.limit <= b.limit && a.limit >= b.limit && (!a.exclusive || b.exclusive);
}

function boundOf({ parts, integer }: Variant, keyword: string, end: End): Bound | undefined {
  const openKeyword = { minimum: "exclusiveMinimum", maximum: "exclusiveMaximum" }[keyword];
  const bound = (value: unknown, exclusive: boolean): Bound[] => {
    if (value === undefined || typeof value === "boolean") return [];
    if (value === 0 && /^min[A-Z]/.test(keyword)) return [];
    if (!integer || typeof value !== "number")
      return [{ limit: limitOf(value), exclusive, text: `${value}${exclusive ? " (exclusive)" : ""}` }];
    // Among integers, "over 0" is "at least 1".
    const inward = end === "lower" ? 1 : -1;
    const limit = inward * (exclusive ? Math.floor(inward * value) + 1 : Math.ceil(inward * value));
    return [{ limit, exclusive: false, text: String(limit) }];
  };
  // In OpenAPI 3.0 the exclusive keyword is a flag on the other one.
  const bounds = parts.flatMap((part) => {
    const open = openKeyword && part[openKeyword];
    return [...bound(part[keyword], open === true), ...bound(open, true)];
  });
  return bounds.reduce<Bound | undefined>(
    (tightest, next) => (covers(tightest, next, end) ? next : tightest),
    undefined,
  );
}

export function compareBounds(variants: Both<Variant>, side: Side): Finding[] {
  const findings = measures.flatMap(([keyword, end, name]) => {
    if (!constraintsOf[variants[0].type].includes(keyword)) return [];
    if (keyword === "maxLength" && areBigints(variants)) return [];
    const [old, now] = both(variants, (variant) => boundOf(variant, keyword, end));
    const [keepsAll, addsNone] = [covers(now, old, end), covers(old, now, end)];
    if (keepsAll && addsNone) return [];
    const change = !old
      ? `is now ${now?.text}`
      : now
        ? `went from ${old.text} to ${now.text}`
        : `of ${old.text} is gone`;
    return [finding("bounds", !(side === "request" ? keepsAll : addsNone), `The ${name} ${change}.`)];
  });
  const [wasUnique, isUnique] = both(variants, (variant) => valuesAt(variant, "uniqueItems").includes(true));
  if (wasUnique === isUnique) return findings;
  const message = isUnique ? "The items must now be unique." : "The items may now repeat.";
  return [...findings, finding("bounds", breaks(side, isUnique ? "less" : "more"), message)];
}
