// JSON Schema patterns carry no flags, and validators compile them in Unicode mode.

const escaped = String.raw`\\(?:[pPu]\{[^}]*\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|[\s\S])`;
const characterClass = String.raw`\[(?:\\[\s\S]|[^\]\\])*\]`;
const syntax = String.raw`\\k<[^>]*>|\(\?<[^=!][^>]*>|\(\?[ims-]+:|\{\d+(?:,\d*)?\}`;
const token = new RegExp(`${characterClass}|${syntax}|${escaped}|[\\s\\S]`, "gu");
const classMember = new RegExp(`(${escaped}|[\\s\\S])(?:-(${escaped}|[\\s\\S]))?`, "gu");
const lineEnd = String.raw`[\n\r\u2028\u2029]`;

const isUnicode = ({ flags }: RegExp): boolean => /[uv]/.test(flags);

/** Whether something in the expression would compile in Unicode mode, but with another meaning. */
function changesMeaning(tokens: readonly string[], expression: RegExp): boolean {
  return tokens.some((text) => {
    const unescaped = text.replace(/\\[^pPu]/g, "_");
    if (!isUnicode(expression) && /\\[pPu]\{/.test(unescaped)) return true;
    if (expression.flags.includes("v") && /^\[.*(\[|&&|--)/s.test(unescaped)) return true;
    return /^\(\?[ims-]/.test(text) || (expression.ignoreCase && /^\\[1-9k]/.test(text));
  });
}

/** Unicode mode rejects an escape that has no meaning, such as `\_`. */
function withoutIdleEscape(text: string): string {
  return /^\\[^a-zA-Z\d^$\\.*+?()[\]{}|/]$/u.test(text) ? text.slice(1) : text;
}

/** Unicode mode also rejects a range that starts or ends with a set, as in `[\w-.]`; the dash is then itself. */
function restateClass(text: string): string {
  const opening = text.startsWith("[^") ? "[^" : "[";
  const members = text.slice(opening.length, -1);
  const plain = (member: string): string => (member === "\\-" ? member : withoutIdleEscape(member));
  const restated = members.replace(classMember, (_all, first: string, last: string | undefined, at: number) => {
    if (last === undefined) return first === "-" && at > 0 && at < members.length - 1 ? "\\-" : plain(first);
    const ends = [first, last].map((end) => (end === "-" ? "\\-" : plain(end)));
    return ends.join(ends.some((end) => /^\\[dsw]$/i.test(end)) ? "\\-" : "-");
  });
  return `${opening}${restated}]`;
}

let casedLetters: string | undefined;

/** Every character that has another case. Without Unicode mode, only those of one code unit do. */
function lettersFor(expression: RegExp): string {
  if (casedLetters === undefined) {
    let all = "";
    for (let code = 0x41; code < 0x1f000; code++) all += String.fromCodePoint(code);
    casedLetters = all.replace(/\P{Changes_When_Casemapped}+/gu, "");
  }
  return isUnicode(expression) ? casedLetters : casedLetters.replace(/[\u{10000}-\u{10ffff}]/gu, "");
}

/** The members of a class for `letters`, with runs as ranges. */
function asMembers(letters: readonly string[]): string {
  const follows = (at: number): boolean => letters[at]?.codePointAt(0) === (letters[at - 1]?.codePointAt(0) ?? 0) + 1;
  const marked = letters.map((letter, at) => (follows(at) && follows(at + 1) ? "-" : letter));
  return marked.join("").replace(/-+/g, "-");
}

/** Asks the engine which letters the `i` flag adds to one atom, or takes from it, and writes those out. */
function caseless(written: string, atom: string, expression: RegExp): string {
  const letters = lettersFor(expression);
  const wanted = new Set(letters.match(new RegExp(written, `g${expression.flags.replace(/[^iuv]/g, "")}`)));
  const matched = new Set(letters.match(new RegExp(atom, "gu")));
  const gained = asMembers([...wanted].filter((letter) => !matched.has(letter)));
  const lost = asMembers([...matched].filter((letter) => !wanted.has(letter)));
  if (!gained && !lost) return atom;
  const negated = atom.startsWith("[^");
  const members = atom.startsWith("[") ? atom.slice(negated ? 2 : 1, -1).replace(/^-/, "\\-") : atom;
  if (negated ? !gained : !lost) return `[${negated ? `^${lost}` : gained}${members}]`;
  return `(?:(?![${lost}])${atom}|[${gained}])`;
}

function restateToken(written: string, expression: RegExp): string {
  if (written === "." && expression.dotAll) return "[\\s\\S]";
  if (written === "^" && expression.multiline) return `(?<=^|${lineEnd})`;
  if (written === "$" && expression.multiline) return `(?=$|${lineEnd})`;
  if (/^[\]{}]$/.test(written)) return `\\${written}`;
  const atom = written.startsWith("[") ? restateClass(written) : withoutIdleEscape(written);
  const mayBeLetter = /^(\[|\\[^bB]|\p{Changes_When_Casemapped})/u.test(written);
  return expression.ignoreCase && mayBeLetter ? caseless(written, atom, expression) : atom;
}

function restate(expression: RegExp): string | undefined {
  const tokens = expression.source.match(token) ?? [];
  if (changesMeaning(tokens, expression)) return undefined;
  try {
    const body = tokens.map((written) => restateToken(written, expression)).join("");
    const pattern = expression.sticky ? `^(?:${body})` : body;
    new RegExp(pattern, "u");
    return pattern;
  } catch {
    return undefined;
  }
}

const restated = new WeakMap<RegExp, string | undefined>();

/** Restates a regular expression so that it needs no flags. Undefined if Unicode mode has no equal of it. */
export function portablePattern(expression: RegExp): string | undefined {
  if (!restated.has(expression)) restated.set(expression, restate(expression));
  return restated.get(expression);
}
