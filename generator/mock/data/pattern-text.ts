import { parsePattern, type Term } from "./pattern-parser.js";
import type { Random } from "./random.js";

const alphabets = new Map<string, { plain: string[]; all: string[] }>();

function charactersBetween(first: number, last: number, test: RegExp): string[] {
  const found: string[] = [];
  for (let code = first; code <= last && found.length < 100; code++) {
    const character = String.fromCodePoint(code);
    if (test.test(character) && !/\p{Surrogate}/u.test(character)) found.push(character);
  }
  return found;
}

/** Asks the engine what one atom matches, so that classes, escapes and properties need no code here. */
function alphabetOf(source: string): { plain: string[]; all: string[] } {
  const known = alphabets.get(source);
  if (known) return known;
  const test = new RegExp(`^${source}$`, "u");
  let all = charactersBetween(0x20, 0x7e, test);
  if (all.length === 0) all = charactersBetween(0xa1, 0x1ffff, test);
  if (all.length === 0) all = charactersBetween(0, 0x10ffff, test);
  const alphanumeric = all.filter((character) => /[a-z\d]/i.test(character));
  const alphabet = { plain: alphanumeric.length > 0 ? alphanumeric : all, all };
  alphabets.set(source, alphabet);
  return alphabet;
}

/**
 * A text that is likely to match `pattern`, with about `spare` more repetitions than it needs. Assertions, such as
 * lookaheads, are skipped: the caller tests the text and asks again. `isPlain` keeps to letters and digits where it can.
 */
export function textForPattern(pattern: string, random: Random, spare: number, isPlain: boolean): string {
  const captured = new Map<string, string>();
  const isGreedy = random.chance(0.3);
  let left = spare;

  const write = (term: Term): string => {
    switch (term.kind) {
      case "assertion":
        return "";
      case "backreference":
        return captured.get(term.name) ?? "";
      case "character":
        return random.pick(alphabetOf(term.source)[isPlain ? "plain" : "all"]) ?? "";
      case "repeat": {
        const most = Math.min(left, term.max - term.min);
        const more = isGreedy ? most : random.integer(Math.floor(most / 2), most);
        left -= more;
        return Array.from({ length: term.min + more }, () => write(term.term)).join("");
      }
      case "group": {
        const text = (random.pick(term.branches) ?? []).map(write).join("");
        for (const name of term.names) captured.set(name, text);
        return text;
      }
    }
  };
  return write(parsePattern(pattern));
}
