import { type Both, both, breaks, type Finding, finding, missingFrom, type Side } from "../change.js";
import { fieldsOf } from "./fields.js";
import { types } from "./keywords.js";
import { remembered } from "./remembered.js";
import { sameSchema } from "./same-schema.js";
import type { SchemaReader, Union } from "./schema-reader.js";
import { isPlain, overlapOf, type Variant } from "./variant.js";

/** The required fields of an object that hold only literals, with these. */
type Tags = ReadonlyMap<string, readonly string[]>;

const isAnything = ({ variants }: Union): boolean => variants.filter(isPlain).length === types.length;

function typesText(union: Union): string {
  if (isAnything(union)) return "anything";
  const names = union.variants.map(({ type, integer }) => (integer ? "integer" : type));
  return [...new Set(names)].join(" or ") || "nothing";
}

/** Works out which alternatives of an old union and a new one stand for each other. */
export class VariantMatcher {
  readonly #readers: Both<SchemaReader>;
  readonly #side: Side;
  readonly #tags = new Map<Variant, Tags>();

  constructor(readers: Both<SchemaReader>, side: Side) {
    this.#readers = readers;
    this.#side = side;
  }

  /** The variants on each side that have a counterpart of their type, and what is to be said of the others. */
  byType(unions: Both<Union>): { findings: Finding[]; shared: Both<readonly Variant[]> } {
    const [old, now] = both(unions, ({ variants }) => new Set(variants.map(({ type }) => type)));
    const [lost, gained] = [missingFrom(now, old), missingFrom(old, now)];
    const [was, is] = both(unions, typesText);
    const isOpen = isAnything(unions[0]) !== isAnything(unions[1]);
    const findings = this.#compareExclusive(unions);
    if (isOpen || [...lost, ...gained].some((type) => type !== "null")) {
      const breaking = isOpen
        ? breaks(this.#side, is === "anything" ? "more" : "less")
        : (this.#side === "request" ? lost : gained).length > 0;
      findings.push(finding("type", breaking, `The type went from ${was} to ${is}.`));
    } else if (lost.length + gained.length > 0) {
      const message = `It can ${lost.length > 0 ? "no longer" : "now"} be null.`;
      findings.push(finding("nullable", breaks(this.#side, lost.length > 0 ? "less" : "more"), message));
    }
    const isShared = ({ type }: Variant): boolean => !isOpen && old.has(type) && now.has(type);
    return { findings, shared: both(unions, ({ variants }) => variants.filter(isShared)) };
  }

  /** The pairs of old and new in which `sent` may be understood by the other side. */
  candidates(sent: Variant, shared: Both<readonly Variant[]>): Both<Variant>[] {
    const [old, now] = both(shared, (variants) => variants.filter(({ type }) => type === sent.type));
    const pairs =
      this.#side === "request"
        ? now.map((other) => [sent, other] as const)
        : old.map((other) => [other, sent] as const);
    if (old.length === 1 && now.length === 1) return pairs;
    const possible = pairs.filter(([a, b]) => !areApart(this.#tagsOf(a, 0), this.#tagsOf(b, 1)));
    if (possible.length < 2) return possible;
    const documents = both(this.#readers, ({ document }) => document);
    const twins = possible.filter((pair) => sameSchema(documents, pair));
    return twins.length > 0 ? twins : possible;
  }

  /** A variant of the old (0) or the new (1) union that the other lacks. */
  unmatched(variant: Variant, at: 0 | 1, unions: Both<Union>): Finding {
    const [tag] = this.#tagsOf(variant, at);
    const fields = [...fieldsOf(variant, this.#readers[at], this.#side).keys()];
    const detail = tag ? `${tag[0]} ${tag[1].join(" or ")}` : (variant.values ?? fields).slice(0, 6).join(", ");
    const name = `${variant.type} alternative${detail && ` with ${detail}`}`;
    // Under "exactly one", a new alternative takes away the values that it shares with an old one.
    const clashes = at === 1 && unions[1].exclusive && this.#hasRival(variant, unions[1], 1);
    const breaking = breaks(this.#side, at === 0 ? "less" : "more") || clashes;
    return finding("variant", breaking, `The ${name} is ${at === 0 ? "gone" : "new"}.`);
  }

  #compareExclusive(unions: Both<Union>): Finding[] {
    const [old, now] = unions;
    if (old.exclusive === now.exclusive) return [];
    const overlaps = (union: Union, at: 0 | 1): boolean => union.variants.some((one) => this.#hasRival(one, union, at));
    if (!overlaps(now, 1) || (old.exclusive && !overlaps(old, 0))) return [];
    const message = `A value ${now.exclusive ? "must now fit exactly" : "may now fit more than"} one alternative.`;
    return [finding("variant", now.exclusive && this.#side === "request", message)];
  }

  #hasRival(variant: Variant, { variants }: Union, at: 0 | 1): boolean {
    return variants.some(
      (other) =>
        other !== variant &&
        overlapOf(variant, other).length > 0 &&
        !areApart(this.#tagsOf(variant, at), this.#tagsOf(other, at)),
    );
  }

  #tagsOf(variant: Variant, at: 0 | 1): Tags {
    return remembered(this.#tags, variant, () => {
      const tags = new Map<string, string[]>();
      for (const [name, { schemas, required }] of fieldsOf(variant, this.#readers[at], this.#side)) {
        const lists = this.#readers[at]
          .read(schemas)
          .variants.map(({ type, values }) => (type === "null" ? ["null"] : values));
        if (required && lists.every((list) => list !== undefined)) tags.set(name, lists.flat());
      }
      return tags;
    });
  }
}

function areApart(a: Tags, b: Tags): boolean {
  for (const [name, values] of a) {
    const others = b.get(name);
    if (others && values.length > 0 && !others.some((value) => values.includes(value))) return true;
  }
  return false;
}
