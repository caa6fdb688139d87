import { contains, type Definition, literalsOf, type Shape } from "../../../runtime/contract/wire/shape.js";
import { examplesOf } from "./examples.js";
import { makeBigint, makeDate, makeNumber } from "./numbers.js";
import { overlapOf } from "./overlap.js";
import type { Random } from "./random.js";
import { word, words } from "./sample-texts.js";
import { makeString } from "./strings.js";

export type Path = readonly (string | number)[];
export const pathKey = (path: Path): string => JSON.stringify(path.map(String));

interface Place {
  readonly path: Path;
  readonly random: Random;
  /** How often a value here has been refused. */
  readonly refusals: number;
  /** The named and recursive schemas around this place. */
  readonly open: readonly Definition[];
}

// Past the first of each pair only what is required is made, and past the second nothing.
const [leanDepth, maxDepth] = [10, 40];
const [leanSize, maxSize] = [3000, 200_000];
const maxRecursion = 3;

const fieldNameOf = (path: Path): string => path.findLast((step) => typeof step === "string") ?? "";
const isNull = (shape: Shape): boolean => literalsOf(shape)?.every((value) => value === null) === true;

/** One try at a value, in wire form but for dates and bigints. Undefined stands for a shape that gave no value. */
export class Draft {
  /** The keys of the paths that were made, as against copied from within an example. */
  readonly places = new Set<string>();
  readonly #refusals: ReadonlyMap<string, number>;
  readonly #isLoose: boolean;
  #size = 0;

  /** A loose draft varies everything, examples too, for a refusal that does not point at its cause. */
  constructor(refusals: ReadonlyMap<string, number>, isLoose: boolean) {
    this.#refusals = refusals;
    this.#isLoose = isLoose;
  }

  make(shape: Shape, random: Random, path: Path = [], open: readonly Definition[] = []): unknown {
    const key = pathKey(path);
    const refusals = this.#refusals.get(key) ?? 0;
    this.places.add(key);
    return this.#value(shape, { path, random: random.branch(`${path.at(-1)}#${refusals}`), refusals, open });
  }

  #value(shape: Shape, place: Place): unknown {
    const { path, random, refusals, open } = place;
    if (++this.#size > maxSize || path.length > maxDepth) return undefined;
    const isRetry = refusals > 0 || (this.#isLoose && random.chance(0.5));
    const examples = examplesOf(shape);
    if (examples.length > 0 && (refusals < examples.length || random.chance(0.5)) && !(this.#isLoose && isRetry)) {
      const position = path.findLast((step) => typeof step === "number") ?? 0;
      return examples[(position + refusals) % examples.length];
    }
    const isLean = this.#size > leanSize || path.length > leanDepth || new Set(open).size < open.length;
    const child = (inner: Shape, step: string | number): unknown => this.make(inner, random, [...path, step], open);
    switch (shape.kind) {
      case "string":
        return makeString(shape, fieldNameOf(path), random, isRetry);
      case "number":
        return makeNumber(shape, fieldNameOf(path), random, isRetry);
      case "bigint":
        return makeBigint(shape, random);
      case "date":
        return makeDate(shape, random, isRetry);
      case "boolean":
        return random.chance(0.5);
      case "literal":
        return random.pick(shape.values);
      case "unknown":
        return isRetry ? random.pick([word(random), random.integer(0, 9), true, null, {}, []]) : words(random);
      case "array":
      case "tuple": {
        const { minItems = 0 } = shape;
        const wanted = isLean ? 0 : random.integer(isRetry ? 0 : 2, isRetry ? 5 : 3);
        const shapes =
          shape.kind === "array"
            ? Array<Shape>(Math.min(Math.max(minItems, wanted), shape.maxItems ?? Infinity)).fill(shape.items)
            : [...shape.items, ...(shape.rest ? [shape.rest] : [])].slice(
                0,
                isLean || isRetry ? minItems + wanted : undefined,
              );
        const items = shapes.map(child);
        const made = items.includes(undefined) ? items.slice(0, items.indexOf(undefined)) : items;
        return made.length < minItems ? undefined : made;
      }
      case "object": {
        const entries: [string, unknown][] = [];
        for (const { name, required, shape: inner } of shape.properties) {
          if (!required && (isLean || (isRetry && random.chance(0.5)))) continue;
          const value = child(inner, name);
          if (value !== undefined) entries.push([name, value]);
          else if (required) return undefined;
        }
        const extra = shape.rest && !isLean && (isRetry ? random.chance(0.5) : shape.rest.kind !== "unknown");
        const key = word(random);
        if (extra && !shape.properties.some(({ name }) => name === key)) entries.push([key, child(shape.rest, key)]);
        return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
      }
      case "record": {
        const length = isLean ? 0 : random.integer(isRetry ? 0 : 2, 3);
        const keys = Array.from({ length }, (_, at) => this.#value(shape.keys, { ...place, path: [at] }));
        const entries = keys.filter((key) => key !== undefined).map((key) => [key, child(shape.values, String(key))]);
        return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
      }
      case "union": {
        const mayBeNull = random.chance(0.2);
        const rank = (option: Shape): number => {
          if (isRetry) return 0;
          if (isLean) return Number(contains(option, ({ kind }) => kind === "reference"));
          return examplesOf(option).length > 0 ? -2 : isNull(option) ? (mayBeNull ? -1 : 1) : 0;
        };
        for (const option of random.shuffled(shape.options).sort((first, second) => rank(first) - rank(second))) {
          const value = this.#value(option, place);
          if (value !== undefined) return value;
        }
        return undefined;
      }
      case "intersection":
        return this.#value(shape.parts.reduce(overlapOf), place);
      case "reference":
        if (open.filter((definition) => definition === shape.target).length >= maxRecursion) return undefined;
        return this.#value(shape.target.shape, { ...place, open: [...open, shape.target] });
      default:
        return undefined;
    }
  }
}
