/** Seeded choices. A branch depends on its label alone, so remaking one part of a value leaves the others as they were. */
export class Random {
  readonly #seed: number;
  #draws = 0;

  constructor(label: string, parentSeed = 0) {
    let seed = scramble(parentSeed + 1);
    for (let at = 0; at < label.length; at++) seed = scramble(seed ^ label.charCodeAt(at));
    this.#seed = seed;
  }

  branch(label: string): Random {
    return new Random(label, this.#seed);
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    return scramble(this.#seed + Math.imul(++this.#draws, 0x9e3779b9)) / 2 ** 32;
  }

  /** Both ends are included. */
  integer(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: ArrayLike<Item>): Item | undefined {
    return items[this.integer(0, items.length - 1)];
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const ranked = items.map((item) => ({ item, rank: this.fraction() }));
    return ranked.sort((first, second) => first.rank - second.rank).map(({ item }) => item);
  }
}

/** The finaliser of MurmurHash3. */
function scramble(input: number): number {
  const first = Math.imul(input ^ (input >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}
