import { type Both, both, breaks, type Finding, finding, missingFrom, type Rule, type Side } from "../change.js";
import type { Document } from "../document.js";
import { areBigints, compareBounds } from "./compare-bounds.js";
import { isUnknown } from "./keywords.js";
import { sameSchema } from "./same-schema.js";
import { type Variant, valuesAt } from "./variant.js";

const listed = (values: readonly string[]): string =>
  values.length > 8 ? `${values.slice(0, 6).join(", ")} and ${values.length - 6} more` : values.join(", ");

/** A response may gain values, by the wire rule that lets an old SDK meet new ones. */
function compareEnums([{ values: old }, { values: now }]: Both<Variant>, side: Side): Finding[] {
  const isRequest = side === "request";
  if (!old) return now ? [finding("enum", isRequest, `The value is now limited to ${listed(now)}.`)] : [];
  if (!now) return [finding("enum", false, `The value is no longer limited to ${listed(old)}.`)];
  const [lost, gained] = [missingFrom(now, old), missingFrom(old, now)];
  if (lost.length === old.length)
    return [finding("enum", true, `The value was ${listed(old)} and is now ${listed(now)}.`)];
  return [
    ...(lost.length > 0 ? [finding("enum", isRequest, `The value can no longer be ${listed(lost)}.`)] : []),
    ...(gained.length > 0 ? [finding("enum", false, `The value can now be ${listed(gained)}.`)] : []),
  ];
}

function compareKinds(variants: Both<Variant>, side: Side): Finding[] {
  const [old, now] = variants;
  if (old.integer !== now.integer) {
    const message = now.integer ? "The number must now be an integer." : "The number need no longer be an integer.";
    return [finding("type", breaks(side, now.integer ? "less" : "more"), message)];
  }
  // What this means on the wire shows in the format and the pattern.
  const [was, is] = both(variants, (variant) => valuesAt(variant, "x-type")[0] ?? "string");
  return was === is ? [] : [finding("type", false, `In a new SDK the type goes from ${was} to ${is}.`)];
}

/** A keyword whose values must all hold, and a test of whether one of them follows from what a variant has. */
interface Demand {
  readonly keyword: string;
  readonly rule: Rule;
  readonly name: string;
  follows?(demand: string, held: readonly string[], variant: Variant): boolean;
}

// Decimal steps are inexact in binary: 0.3 / 0.1 is not quite 3.
const isWhole = (ratio: number): boolean => Math.abs(ratio - Math.round(ratio)) < Math.abs(ratio) * 1e-12;

const demands: readonly Demand[] = [
  {
    keyword: "pattern",
    rule: "pattern",
    name: "pattern",
  },
  {
    keyword: "format",
    rule: "format",
    name: "format",
    // These allow all that JSON and JavaScript carry anyway.
    follows: (format) => ["int64", "double", "password"].includes(format),
  },
  { keyword: "contentMediaType", rule: "format", name: "content type" },
  {
    keyword: "multipleOf",
    rule: "multiple-of",
    name: "step",
    follows: (step, held, { integer }) =>
      [...held, ...(integer ? [1] : [])].some((other) => isWhole(Number(other) / Number(step))),
  },
];

function compareDemands(variants: Both<Variant>, side: Side, { keyword, rule, name, follows }: Demand): Finding[] {
  if (keyword === "pattern" && areBigints(variants)) return [];
  const held = both(variants, (variant) => valuesAt(variant, keyword).map(String));
  const [lost, gained] = [missingFrom(held[1], held[0]), missingFrom(held[0], held[1])];
  if (lost.length + gained.length === 0) return [];
  const sender = side === "request" ? 0 : 1;
  const breaking = (sender === 0 ? gained : lost).some((demand) => !follows?.(demand, held[sender], variants[sender]));
  const [was, is] = [lost.join(" and "), gained.join(" and ")];
  const change =
    lost.length === 0 ? `${is} is new` : gained.length === 0 ? `${was} is gone` : `went from ${was} to ${is}`;
  return [finding(rule, breaking, `The ${name} ${change}.`)];
}

/** Keywords that only ever take values away. Another, such as `patternProperties`, may also let some in. */
const restrictions = new Set(["not", "then", "else", "contains", "dependentRequired", "dependentSchemas"]);

function compareUnknown(variants: Both<Variant>, side: Side, documents: Both<Document>): Finding[] {
  const keywords = variants.flatMap(({ parts }) => parts.flatMap((part) => Object.keys(part).filter(isUnknown)));
  return [...new Set(keywords)].flatMap((keyword) => {
    const held = both(variants, (variant) => valuesAt(variant, keyword).map((value) => ({ [keyword]: value })));
    if (sameSchema(documents, held)) return [];
    const change = held[0].length === 0 ? "is new" : held[1].length === 0 ? "is gone" : "changed";
    const isSafe = restrictions.has(keyword) && change === (side === "request" ? "is gone" : "is new");
    const doubt = isSafe ? "" : ", and its effect cannot be judged";
    return [finding("unknown-keyword", !isSafe, `The keyword ${keyword} ${change}${doubt}.`)];
  });
}

/** Compares what two variants of one type say about a value itself, leaving aside what it holds. */
export function compareValues(variants: Both<Variant>, side: Side, documents: Both<Document>): Finding[] {
  return [
    ...compareKinds(variants, side),
    ...compareEnums(variants, side),
    ...compareBounds(variants, side),
    ...demands.flatMap((demand) => compareDemands(variants, side, demand)),
    ...compareUnknown(variants, side, documents),
  ];
}
