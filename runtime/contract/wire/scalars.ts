// The text forms of the two values that JSON lacks.

const dateTime = /^(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d):(\d\d)(?:\.(\d+))?(?:[Zz]|([+-])(\d\d)(?::?(\d\d))?)$/;
const firstMoment = Date.parse("0000-01-01T00:00:00.000Z");
const lastMoment = Date.parse("9999-12-31T23:59:59.999Z");

/** Longer digit strings cost quadratic time to read and to print. */
export const maxBigintLength = 1000;

/** Reads an RFC 3339 date and time. Unlike `new Date`, it refuses 30 February and a missing offset. */
export function parseDateTime(text: string): Date | undefined {
  const parts = dateTime.exec(text);
  if (!parts) return undefined;
  const part = (index: number): number => Number(parts[index] ?? 0);
  if (part(4) > 23 || part(5) > 59 || part(6) > 59 || part(9) > 23 || part(10) > 59) return undefined;
  const date = new Date(0);
  date.setUTCFullYear(part(1), part(2) - 1, part(3));
  if (date.getUTCMonth() !== part(2) - 1) return undefined;
  const offset = (parts[8] === "-" ? -1 : 1) * (part(9) * 60 + part(10));
  const milliseconds = Number((parts[7] ?? "").padEnd(3, "0").slice(0, 3));
  date.setUTCHours(part(4), part(5) - offset, part(6), milliseconds);
  return hasTextForm(date) ? date : undefined;
}

/** RFC 3339 has four digits for the year. */
export function hasTextForm(date: Date): boolean {
  return date.getTime() >= firstMoment && date.getTime() <= lastMoment;
}

/** Reads decimal text with no sign but minus and no leading zeros. */
export function parseBigint(text: string): bigint | undefined {
  return text.length <= maxBigintLength && /^(0|-?[1-9]\d*)$/.test(text) ? BigInt(text) : undefined;
}
