import fc from "fast-check";

const strangers = [null, true, 0, -1, 1.5, "", "a", "12", "2026-03-01T10:00:00.000Z", "2026-02-30T10:00:00Z", [], {}];

/** Values one step away, which land on either side of a bound. */
function neighbours(value) {
  if (typeof value === "number") return [value + 1, value - 1, value + 0.5, String(value)];
  if (typeof value === "string") {
    const steps = /^-?\d+$/.test(value) ? [`${BigInt(value) + 1n}`, `${BigInt(value) - 1n}`, `0${value}`, 7] : [];
    return [...steps, `${value}x`, `${value}\n`, [...value].slice(0, -1).join(""), value.toUpperCase()];
  }
  if (Array.isArray(value))
    return [value.slice(0, -1), value.slice(1), [...value, value.at(-1) ?? null], [...value, 1]];
  if (typeof value !== "object" || value === null) return [!value, String(value)];
  const entries = Object.entries(value);
  return [
    ...entries.map((entry) => Object.fromEntries(entries.filter((other) => other !== entry))),
    ...["extra", "a", "3"].map((key) => ({ ...value, [key]: entries[0]?.[1] ?? 1 })),
  ];
}

/** A JSON value with one change at any depth. It may or may not still fit its schema. */
export function mutationsOf(value) {
  const here = fc.oneof(fc.constantFrom(...strangers), fc.constantFrom(...neighbours(value)));
  const keys = typeof value === "object" && value !== null ? Object.keys(value) : [];
  if (keys.length === 0) return here;
  const replace = (key, member) => (Array.isArray(value) ? value.with(key, member) : { ...value, [key]: member });
  const deeper = fc.constantFrom(...keys).chain((key) => mutationsOf(value[key]).map((member) => replace(key, member)));
  return fc.oneof(here, { weight: 2, arbitrary: deeper });
}
