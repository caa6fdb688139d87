// JSON Schema bounds apply only to numbers, so the range of an integer that travels as text becomes a pattern.

const anyDigits = (count: number): string => (count === 0 ? "" : count === 1 ? "\\d" : `\\d{${count}}`);

/** Alternatives for the numbers from `low` to `high`, which have equally many digits. */
function sameLength(low: string, high: string): string[] {
  if (low === high) return [low];
  const [first, last] = [Number(low[0]), Number(high[0])];
  const [lowTail, highTail] = [low.slice(1), high.slice(1)];
  const behind = (digit: number, tails: string[]): string =>
    tails.length > 1 ? `${digit}(?:${tails.join("|")})` : `${digit}${tails[0]}`;
  if (first === last) return [behind(first, sameLength(lowTail, highTail))];
  const from = /^0*$/.test(lowTail) ? first : first + 1;
  const to = /^9*$/.test(highTail) ? last : last - 1;
  return [
    ...(from > first ? [behind(first, sameLength(lowTail, "9".repeat(lowTail.length)))] : []),
    ...(from <= to ? [(from === to ? from : `[${from}-${to}]`) + anyDigits(lowTail.length)] : []),
    ...(to < last ? [behind(last, sameLength("0".repeat(highTail.length), highTail))] : []),
  ];
}

/** Alternatives for the positive numbers from `low`, up to `high` if there is one. */
function positive(low: bigint, high: bigint | undefined): string[] {
  if (high !== undefined && high < low) return [];
  const [lowText, highText] = [String(low), String(high ?? "")];
  if (lowText.length === highText.length) return sameLength(lowText, highText);
  const isRound = /^10*$/.test(lowText);
  const fewest = lowText.length - (isRound ? 1 : 0);
  const most = high === undefined ? undefined : highText.length - 2;
  const between = `[1-9]\\d{${fewest},${most ?? ""}}`.replace("{0,}", "*");
  return [
    ...(isRound ? [] : sameLength(lowText, "9".repeat(lowText.length))),
    ...(most === undefined || fewest <= most ? [between] : []),
    ...(high === undefined ? [] : sameLength(`1${"0".repeat(highText.length - 1)}`, highText)),
  ];
}

/** Matches just the decimal texts, without leading zeros, of the integers in an inclusive range. */
export function integerPattern(minimum: bigint | undefined, maximum: bigint | undefined): string {
  if (minimum === undefined && maximum === undefined) return "^(?:0|-?[1-9]\\d*)$";
  const negatives = positive(
    maximum !== undefined && maximum < 0n ? -maximum : 1n,
    minimum === undefined ? undefined : -minimum,
  );
  const alternatives = [
    ...(negatives.length > 0 ? [`-(?:${negatives.join("|")})`] : []),
    ...((minimum ?? 0n) <= 0n && (maximum ?? 0n) >= 0n ? ["0"] : []),
    ...positive(minimum !== undefined && minimum > 0n ? minimum : 1n, maximum),
  ];
  return `^(?:${alternatives.join("|") || "(?!)"})$`;
}
