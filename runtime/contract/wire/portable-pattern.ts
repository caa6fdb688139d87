// JSON Schema patterns carry no flags, and validators compile them in Unicode mode.

const token = /\\(?:[pPu]\{[^}]*\}|k<[^>]*>|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|[\s\S])|\(\?<[^=!][^>]*>|[\s\S]/gu;

function otherCase(character: string): string {
  const other = character === character.toLowerCase() ? character.toUpperCase() : character.toLowerCase();
  return other !== character && [...other].length === 1 ? other : "";
}

/** Unicode mode rejects an escape that has no meaning, such as `\_`. */
function withoutIdleEscape(text: string, inClass: boolean): string {
  return /^\\[^a-zA-Z\d^$\\.*+?()[\]{}|/]$/u.test(text) && !(inClass && text === "\\-") ? text.slice(1) : text;
}

/** Adds the other case of each letter that a character class holds. */
function caselessClass(members: string): string {
  const negated = members.startsWith("^");
  const listed = negated ? members.slice(1) : members;
  const holds = new RegExp(`[${listed.replace(/^\^/, "\\^")}]`, "u");
  let added = "";
  // Latin, Greek and Cyrillic.
  for (let code = 0x41; code < 0x530; code++) {
    const character = String.fromCodePoint(code);
    const other = otherCase(character);
    if (other && otherCase(other) === character && holds.test(character) && !holds.test(other)) added += other;
  }
  const compact = added.replace("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "A-Z").replace("abcdefghijklmnopqrstuvwxyz", "a-z");
  return `[${negated ? "^" : ""}${compact}${compact ? listed.replace(/^-/, "\\-") : listed}]`;
}

function restate({ source, ignoreCase, dotAll, multiline, sticky }: RegExp): string {
  let result = "";
  let members: string | undefined;
  for (const [written] of source.matchAll(token)) {
    const text = withoutIdleEscape(written, members !== undefined);
    if (members !== undefined && written === "]") {
      result += ignoreCase ? caselessClass(members) : `[${members}]`;
      members = undefined;
    } else if (members !== undefined) members += text;
    else if (written === "[") members = "";
    else if (written === "." && dotAll) result += "[\\s\\S]";
    else if (written === "^" && multiline) result += "(?<=^|[\\n\\r])";
    else if (written === "$" && multiline) result += "(?=$|[\\n\\r])";
    else if (written === "]") result += "\\]";
    else result += ignoreCase && [...text].length === 1 && otherCase(text) ? `[${text}${otherCase(text)}]` : text;
  }
  return sticky ? `^(?:${result})` : result;
}

const restated = new WeakMap<RegExp, string>();

/** Restates a regular expression so that it needs no flags. Undefined if Unicode mode cannot read it. */
export function portablePattern(expression: RegExp): string | undefined {
  try {
    const pattern = restated.get(expression) ?? restate(expression);
    new RegExp(pattern, "u");
    restated.set(expression, pattern);
    return pattern;
  } catch {
    return undefined;
  }
}
