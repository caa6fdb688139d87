import fc from "fast-check";
import { expect, test } from "vitest";
import { formatDateTime, parseDateTime } from "../../runtime/contract/wire/scalars.js";

const [min, max] = [new Date("0000-01-01T00:00:00.000Z"), new Date("9999-12-31T23:59:59.999Z")];

test("a date is written as toISOString writes it, and read back", () => {
  const property = fc.property(fc.date({ min, max, noInvalidDate: true }), (date) => {
    expect([formatDateTime(date), parseDateTime(formatDateTime(date))]).toEqual([date.toISOString(), date]);
  });
  fc.assert(property, { seed: 1, numRuns: 3000, examples: [[min], [max], [new Date(-1)], [new Date(0)]] });
});

test("so is every day of the calendar's 400-year cycle", () => {
  const days = Array.from({ length: 146_097 }, (_, at) => new Date(Date.UTC(1800, 0, at, 23, 59, 59, 999)));
  expect(days.filter((day) => formatDateTime(day) !== day.toISOString())).toEqual([]);
});
