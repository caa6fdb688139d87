import type { Finding } from "../change.js";

/** An old schema beside a new one. Recursive schemas make these a graph with cycles, so no walk here recurses. */
export class Pair {
  readonly findings: Finding[] = [];
  /** Pairs that must all be compatible. */
  readonly inner: (readonly [step: string, pair: Pair])[] = [];
  /** Lists of pairs, of which one each must be compatible. */
  readonly choices: (readonly Pair[])[] = [];
  /** Turns the choices into `inner` pairs and findings, once it is known which pairs break. */
  choose: (() => void) | undefined;
  breaks = false;
  differs = false;
}

/** Marks the pairs that pass `test`, until no more do. A cycle with no cause in it stays unmarked. */
function spread(pairs: readonly Pair[], mark: "breaks" | "differs", test: (pair: Pair) => boolean): void {
  const holders = new Map<Pair, Pair[]>(pairs.map((pair) => [pair, []]));
  for (const pair of pairs)
    for (const held of [...pair.inner.map(([, inner]) => inner), ...pair.choices.flat()]) holders.get(held)?.push(pair);
  const pending = new Set(pairs);
  for (const pair of pending) {
    pending.delete(pair);
    if (pair[mark] || !test(pair)) continue;
    pair[mark] = true;
    for (const holder of holders.get(pair) ?? []) pending.add(holder);
  }
}

/** Decides on new pairs. They may hold each other, and pairs that are settled already. */
export function settle(pairs: readonly Pair[]): void {
  spread(
    pairs,
    "breaks",
    ({ findings, inner, choices }) =>
      findings.some(({ breaking }) => breaking) ||
      inner.some(([, pair]) => pair.breaks) ||
      choices.some((options) => options.every((pair) => pair.breaks)),
  );
  for (const pair of pairs) pair.choose?.();
  spread(pairs, "differs", ({ findings, inner }) => findings.length > 0 || inner.some(([, pair]) => pair.differs));
}

/** Each finding under `root` once, at the shortest way to it. A shared schema may have exponentially many ways. */
export function findingsUnder(root: Pair): Finding[] {
  const findings = new Map<string, Finding>();
  const places = new Map<Pair, string>([[root, ""]]);
  for (const [pair, way] of places) {
    for (const found of pair.findings) {
      const place = way + found.place;
      findings.set(`${place} ${found.message}`, { ...found, place });
    }
    for (const [step, inner] of pair.inner) if (inner.differs && !places.has(inner)) places.set(inner, way + step);
  }
  return [...findings.values()];
}
