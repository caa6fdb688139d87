import type { StringShape } from "../../../runtime/contract/wire/shape.js";
import { textForPattern } from "./pattern-text.js";
import type { Random } from "./random.js";
import { formatSamplers, otherSamplers, textForName, word } from "./sample-texts.js";

const patternTries = 100;

function resized(text: string, { minLength = 0, maxLength = Infinity }: StringShape, random: Random): string {
  let longer = text;
  while (longer.length < minLength) longer += ` ${word(random)}`;
  return longer.slice(0, maxLength).replace(/ $/, "s");
}

/** Several patterns are most often a start, a middle and an end, so a text for each is joined in that order. */
const placeOf = (pattern: string): number => Number(pattern.endsWith("$")) - Number(pattern.startsWith("^"));

function* patternTexts(shape: StringShape, random: Random): Generator<string> {
  const { patterns, format, minLength = 0, maxLength = Infinity } = shape;
  for (let tried = 0; tried < patternTries; tried++) {
    const spare = random.integer(tried < 10 ? minLength : 0, Math.min(maxLength, minLength + 12));
    const parts = patterns
      .toSorted((first, second) => placeOf(first) - placeOf(second))
      .map((pattern) => textForPattern(pattern, random, spare, tried < patternTries / 4));
    // The pattern of a URL may be only its protocol.
    if (format === "uri")
      yield* parts.map((part) => (part.endsWith(":") ? `${part}//example.com/${word(random)}` : part));
    else yield* parts;
    const joined = parts.join("");
    yield* [joined, joined.padEnd(minLength, word(random)), joined.padStart(minLength, word(random))];
  }
}

function* candidates(shape: StringShape, name: string, random: Random, isRetry: boolean): Generator<string> {
  const formatted = formatSamplers.get(shape.format);
  if (formatted) for (let tried = 0; tried < 8; tried++) yield formatted(random);
  else {
    if (isRetry && random.chance(0.7)) yield* random.shuffled(otherSamplers).map((sampler) => sampler(random));
    if (!isRetry || shape.patterns.length === 0) yield resized(textForName(name, random), shape, random);
  }
  if (shape.patterns.length > 0) yield* patternTexts(shape, random);
}

/** A text for the field `name`. If none fits it gives a misfit, so that the schema's check names the field. */
export function makeString(shape: StringShape, name: string, random: Random, isRetry: boolean): string {
  const { minLength = 0, maxLength = Infinity } = shape;
  const expressions = shape.patterns.map((pattern) => new RegExp(pattern, "u"));
  for (const text of candidates(shape, name, random, isRetry)) {
    const { length } = [...text];
    if (length >= minLength && length <= maxLength && expressions.every((pattern) => pattern.test(text))) return text;
  }
  return "";
}
