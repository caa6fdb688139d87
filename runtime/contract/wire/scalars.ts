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

const dayMs = 86_400_000;
const [dash, colon, dot, letterT, letterZ] = [45, 58, 46, 84, 90];
/** The character code of the digit of `value` that stands for `place`. */
const digit = (value: number, place: number): number => 48 + (((value / place) | 0) % 10);

/** What `toISOString` gives for a date that `hasTextForm`. That goes through a C format string, several times slower. */
export function formatDateTime(date: Date): string {
  const time = date.getTime();
  const days = Math.floor(time / dayMs);
  const ofDay = (time - days * dayMs) | 0;
  // Counted from 1 March of the year -400, so that every count is positive and a leap day ends its year.
  const since = (days + 865_565) | 0;
  const centuries = ((4 * since + 3) / 146_097) | 0;
  const ofCentury = since - ((146_097 * centuries) >> 2);
  const years = ((4 * ofCentury + 3) / 1461) | 0;
  const ofYear = ofCentury - ((1461 * years) >> 2);
  const months = ((5 * ofYear + 2) / 153) | 0;
  const day = ofYear - (((153 * months + 2) / 5) | 0) + 1;
  const year = 100 * centuries + years - 400 + (months < 10 ? 0 : 1);
  const month = ((months + 2) % 12) + 1;
  const hour = (ofDay / 3_600_000) | 0;
  const minute = ((ofDay / 60_000) | 0) % 60;
  const second = ((ofDay / 1000) | 0) % 60;
  // One call makes a flat string, which JSON.stringify need not join first.
  // biome-ignore format: a line for each part of the text
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), dash,
    digit(month, 10), digit(month, 1), dash,
    digit(day, 10), digit(day, 1), letterT,
    digit(hour, 10), digit(hour, 1), colon,
    digit(minute, 10), digit(minute, 1), colon,
    digit(second, 10), digit(second, 1), dot,
    digit(ofDay, 100), digit(ofDay, 10), digit(ofDay, 1), letterZ,
  );
}

/** RFC 3339 has four digits for the year. */
export function hasTextForm(date: Date): boolean {
  return date.getTime() >= firstMoment && date.getTime() <= lastMoment;
}

/** Reads decimal text with no sign but minus and no leading zeros. */
export function parseBigint(text: string): bigint | undefined {
  return text.length <= maxBigintLength && /^(0|-?[1-9]\d*)$/.test(text) ? BigInt(text) : undefined;
}
