import { type Both, both, type Finding, type Side } from "../change.js";
import { compareArrays, compareObjects } from "./compare-members.js";
import { compareValues } from "./compare-values.js";
import { VariantMatcher } from "./match-variants.js";
import { findingsUnder, Pair, settle } from "./pair-graph.js";
import { remembered } from "./remembered.js";
import type { SchemaReader, Union } from "./schema-reader.js";
import type { Variant } from "./variant.js";

/** Compares the schemas of one side of the wire. Each pair is compared once, however many routes lead to it. */
export class SchemaComparer {
  readonly #readers: Both<SchemaReader>;
  readonly #side: Side;
  readonly #matcher: VariantMatcher;
  readonly #pairs = new Map<object, Map<object, Pair>>();
  readonly #reports = new Map<Pair, Finding[]>();
  readonly #unfilled: [pair: Pair, fill: (pair: Pair) => void][] = [];

  constructor(readers: Both<SchemaReader>, side: Side) {
    this.#readers = readers;
    this.#side = side;
    this.#matcher = new VariantMatcher(readers, side);
  }

  compare(unions: Both<Union>): readonly Finding[] {
    const root = this.#unions(unions);
    // Filling a pair adds those inside it to the list.
    for (const [pair, fill] of this.#unfilled) fill(pair);
    settle(this.#unfilled.splice(0).map(([pair]) => pair));
    return remembered(this.#reports, root, () => findingsUnder(root));
  }

  #pair([old, now]: Both<object>, fill: (pair: Pair) => void): Pair {
    const partners = remembered(this.#pairs, old, () => new Map<object, Pair>());
    return remembered(partners, now, () => {
      const pair = new Pair();
      this.#unfilled.push([pair, fill]);
      return pair;
    });
  }

  /** Whatever one end may send must fit some variant of the other end. */
  #unions(unions: Both<Union>): Pair {
    return this.#pair(unions, (pair) => {
      const [sender, receiver] = this.#side === "request" ? ([0, 1] as const) : ([1, 0] as const);
      const { findings, shared } = this.#matcher.byType(unions);
      const matches = shared[sender].map((sent) => ({
        sent,
        options: this.#matcher
          .candidates(sent, shared)
          .map((variants) => ({ taker: variants[receiver], inner: this.#variants(variants) })),
      }));
      pair.findings.push(...findings);
      pair.choices.push(...matches.map(({ options }) => options.map(({ inner }) => inner)));
      pair.choose = () => {
        const ranked = matches.map(({ sent, options }) => ({
          sent,
          options: options.toSorted((a, b) => a.inner.findings.length - b.inner.findings.length),
          fit: options.some(({ inner }) => !inner.breaks),
        }));
        const taken = new Set<Variant>();
        // One that fits nowhere is shown against the nearest variant that is left, as its likely successor.
        for (const { sent, options, fit } of ranked.toSorted((a, b) => Number(b.fit) - Number(a.fit))) {
          const usable = options.filter(({ taker, inner }) => (fit ? !inner.breaks : !taken.has(taker)));
          const nearest = usable.filter(({ inner }) => inner.findings.length === usable[0]?.inner.findings.length);
          const best = nearest.find(({ taker }) => !taken.has(taker)) ?? nearest[0];
          if (best) {
            taken.add(best.taker);
            pair.inner.push(["", best.inner]);
          } else pair.findings.push(this.#matcher.unmatched(sent, sender, unions));
        }
        for (const variant of shared[receiver])
          if (!taken.has(variant)) pair.findings.push(this.#matcher.unmatched(variant, receiver, unions));
      };
    });
  }

  #variants(variants: Both<Variant>): Pair {
    return this.#pair(variants, (pair) => {
      const documents = both(this.#readers, ({ document }) => document);
      pair.findings.push(...compareValues(variants, this.#side, documents));
      const { type } = variants[0];
      if (type !== "object" && type !== "array") return;
      const { findings, inner } = (type === "object" ? compareObjects : compareArrays)(
        variants,
        this.#readers,
        this.#side,
      );
      pair.findings.push(...findings);
      for (const [step, schemas] of inner)
        pair.inner.push([step, this.#unions(both(schemas, (list, at) => this.#readers[at].read(list)))]);
    });
  }
}
