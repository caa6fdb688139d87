// Each value comes from an everyday range, moved as little as its bounds ask.
import type { BigintShape, DateShape, NumberShape } from "../../../runtime/contract/wire/shape.js";
import type { Random } from "./random.js";

type Range = readonly [low: number, high: number];

const everyday: Range = [1, 1000];
/** Wide, because a front end keys the rows of a list by id. */
const ids: Range = [1, 999_999];
export const idName = /(^id|_id|Id|ID)$/;
/** For a refinement, or an exclusive union, that everyday numbers do not pass. */
const others: readonly Range[] = [everyday, [0, 10], [0, 1], [-1000, 0], [1000, 1e6]];

function within([low, high]: Range, [min, max]: Range): Range {
  if (min >= high) return [min, Math.min(max, min + high - low)];
  if (max <= low) return [Math.max(min, max - (high - low)), max];
  return [Math.max(min, low), Math.min(max, high)];
}

/** Drops the noise of binary fractions, as in 0.1 * 3. */
const tidy = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(15))) + 0;

function commonMultiple(first: number, second: number): number {
  for (let times = 1; times < 10_000; times++)
    if (Number.isInteger(tidy((first * times) / second))) return tidy(first * times);
  return first * second;
}

export function makeNumber(shape: NumberShape, name: string, random: Random, isRetry: boolean): number {
  const { minimum = -Infinity, maximum = Infinity, exclusiveMinimum = -Infinity, exclusiveMaximum = Infinity } = shape;
  const bounds: Range = [Math.max(minimum, exclusiveMinimum), Math.min(maximum, exclusiveMaximum)];
  const steps = shape.integer ? [...shape.multiples, 1] : shape.multiples;
  const step = steps.length > 0 ? steps.reduce(commonMultiple) : 0.01;
  const [low, high] = within((isRetry && random.pick(others)) || (idName.test(name) ? ids : everyday), bounds);
  const isInside = (value: number): boolean =>
    value >= minimum && value <= maximum && value > exclusiveMinimum && value < exclusiveMaximum;
  // A step beyond each end, as the range may lie between two multiples.
  const [first, last] = [Math.ceil(low / step), Math.floor(high / step)];
  const draw = (margin: number): number => tidy(random.integer(first - margin, last + margin) * step);
  const inside = Array.from({ length: 24 }, (_, tried) => draw(tried < 12 ? 0 : 1)).filter(isInside);
  // Many validators simply divide, and so refuse 0.07 as a multiple of 0.01.
  const exact = inside.find((value) => steps.every((each) => Number.isInteger(value / each)));
  return exact ?? inside[0] ?? (low + high) / 2;
}

export function makeBigint({ minimum, maximum }: BigintShape, random: Random): bigint {
  const wanted = BigInt(random.integer(...everyday));
  const offset =
    minimum !== undefined && maximum !== undefined && maximum >= minimum ? wanted % (maximum - minimum + 1n) : wanted;
  if (minimum !== undefined && wanted < minimum) return minimum + offset;
  return maximum !== undefined && wanted > maximum ? maximum - offset : wanted;
}

// Fixed, since an answer must not depend on the clock.
const recent: Range = [Date.UTC(2024, 0), Date.UTC(2026, 0)];
const distant: Range = [Date.UTC(1950, 0), Date.UTC(2100, 0)];

export function makeDate({ minimum, maximum }: DateShape, random: Random, isRetry = false): Date {
  const bounds: Range = [minimum ? Date.parse(minimum) : -Infinity, maximum ? Date.parse(maximum) : Infinity];
  const [low, high] = within(isRetry ? distant : recent, bounds);
  return new Date(Math.max(low, Math.floor(random.integer(low, high) / 1000) * 1000));
}
