// The long mode: AGREEMENT_RUNS=5000 AGREEMENT_SEED=7 npx vitest run test/agreement
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkBatch } from "./check-batch.js";
import { jsonCases } from "./schemas.js";
import { textCases, textPlaces } from "./text-cases.js";

const runs = Number(process.env.AGREEMENT_RUNS ?? 120);
const seed = Number(process.env.AGREEMENT_SEED ?? 1);
const batchSize = 250;

const withParts = (item) => [item, ...item.parts.flatMap((part) => withParts({ ...item, isField: false, ...part }))];

/** One project holds many cases, so fast-check cannot shrink them. Each part of a failed case is tried alone instead. */
async function smallest(failures) {
  const items = [...new Set(failures.map(({ item }) => item))];
  const parts = items
    .filter(Boolean)
    .flatMap((item) => withParts(item).slice(1))
    .filter((part) => !part.isField);
  const all = [...failures, ...(parts.length > 0 ? await checkBatch(parts.slice(0, batchSize), seed) : [])];
  const hasFailedPart = ({ item, check }) =>
    item &&
    withParts(item)
      .slice(1)
      .some((part) => all.some((other) => other.check === check && other.item?.source === part.source));
  const reports = all
    .filter((failure) => !hasFailedPart(failure))
    .map(({ item, check, detail }) => [`${check} (${item?.place}): ${item?.source}`, detail]);
  return [...new Map(reports)].map((lines) => lines.join("\n    ")).sort((a, b) => a.length - b.length);
}

test(`the server, the document and the SDK agree on ${runs} random schemas (seed ${seed})`, {
  timeout: 60_000 + runs * 500,
}, async () => {
  const share = Math.ceil(runs / 3 / textPlaces.length);
  const cases = [
    ...fc.sample(jsonCases, { seed, numRuns: runs - share * textPlaces.length }),
    ...textPlaces.flatMap((place, index) => fc.sample(textCases(place), { seed: seed + index, numRuns: share })),
  ].map((item, index) => ({ ...item, seed: seed + index }));
  const counts = {};
  const count = (what) => {
    counts[what] = (counts[what] ?? 0) + 1;
  };
  const reports = [];
  for (let start = 0; start < cases.length; start += batchSize) {
    const failures = await checkBatch(cases.slice(start, start + batchSize), seed, count);
    if (failures.length > 0) reports.push(...(await smallest(failures)));
  }
  if (process.env.AGREEMENT_RUNS) console.log(counts);
  expect(reports.join("\n\n")).toBe("");

  // Agreement would be easy if most schemas were refused, most values left out or all mutations alike.
  expect(counts.schemas).toBeGreaterThan(runs * 0.75);
  expect(counts["round trips"]).toBeGreaterThan(runs * 2.5);
  expect(counts["mutations accepted"]).toBeGreaterThan(runs);
  expect(counts["mutations rejected"]).toBeGreaterThan(runs * 2);
});
