// Reads a shape's pattern. It has compiled in Unicode mode, so its syntax needs no checking here.

export type Term =
  | { readonly kind: "character"; readonly source: string }
  | { readonly kind: "group"; readonly branches: readonly Term[][]; readonly names: readonly string[] }
  | { readonly kind: "repeat"; readonly term: Term; readonly min: number; readonly max: number }
  | { readonly kind: "backreference"; readonly name: string }
  | { readonly kind: "assertion" };

const characterClass = String.raw`\[(?:\\.|[^\]\\])*\]`;
const surrogatePair = String.raw`u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w`;
const escaped = String.raw`\\(?:[pPu]\{[^}]*\}|${surrogatePair}|u\w{4}|x\w\w|c\w|k<[^>]*>|[1-9]\d*|.)`;
const opening = String.raw`\((?:\?(?::|<?[=!]|<[^>]*>))?`;
const quantifier = String.raw`(?:[*+?]|\{[\d,]+\})\??`;
const token = new RegExp([characterClass, escaped, opening, quantifier, "."].join("|"), "gsu");

function boundsOf(text: string): { min: number; max: number } {
  if (!text.startsWith("{")) return { min: text.startsWith("+") ? 1 : 0, max: text.startsWith("?") ? 1 : Infinity };
  const [min, max = min] = text.replace(/[{}?]/g, "").split(",");
  return { min: Number(min), max: max ? Number(max) : Infinity };
}

export function parsePattern(pattern: string): Term {
  const tokens = (pattern.match(token) ?? []).reverse();
  let captures = 0;

  const readGroup = (opened: string): Term => {
    const name = /^\(\?<(.+)>$/.exec(opened)?.[1];
    const names = opened === "(" || name ? [String(++captures), ...(name ? [name] : [])] : [];
    const branches: Term[][] = [];
    let terms: Term[] = [];
    for (let text = tokens.pop(); text !== undefined && text !== ")"; text = tokens.pop()) {
      const repeated = /^[*+?{]/.test(text) && terms.pop();
      if (repeated) terms.push({ kind: "repeat", term: repeated, ...boundsOf(text) });
      else if (text !== "|") terms.push(readTerm(text));
      else {
        branches.push(terms);
        terms = [];
      }
    }
    return /[=!]$/.test(opened) ? { kind: "assertion" } : { kind: "group", branches: [...branches, terms], names };
  };

  const readTerm = (text: string): Term => {
    if (text.startsWith("(")) return readGroup(text);
    if (/^(\^|\$|\\[bB])$/.test(text)) return { kind: "assertion" };
    if (/^\\[1-9k]/.test(text)) return { kind: "backreference", name: text.replace(/^\\(k<)?|>$/g, "") };
    return { kind: "character", source: text };
  };

  return readGroup("(?:");
}
