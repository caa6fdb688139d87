// The long mode: MOCK_RUNS=3000 MOCK_SEED=7 npx vitest run test/generator/mock-data
import fc from "fast-check";
import { route } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { build, hasMisfit, jsonCases } from "../agreement/schemas.js";
import { carried } from "../contract/kinds.js";
import { documentAccepts, responseSchema } from "../support/document-accepts.js";
import { serveMock } from "../support/mock.js";

/** Serves each schema at `/name/{n}`, where each `n` gives other data. */
async function serveSchemas(schemas) {
  const params = z.object({ n: z.int() });
  const routes = Object.entries(schemas).map(([name, schema]) => [
    name,
    route({ method: "GET", path: `/${name}/{n}`, params, responses: { 200: schema } }),
  ]);
  const served = await serveMock(Object.fromEntries(routes));
  const accepts = documentAccepts(served.document);
  const answers = (name, length) => Promise.all(Array.from({ length }, (_, n) => served.send(`/${name}/${n}`)));
  const areValid = (name, bodies) =>
    accepts({ type: "array", items: responseSchema(served.document.paths[`/${name}/{n}`].get) }, bodies);
  return { ...served, answers, areValid };
}

const Expression = z.lazy(() =>
  z.union([z.object({ left: Expression, right: Expression }), z.tuple([Expression, Expression]), z.int()]),
);
const Chain = z.object({ id: z.int(), next: z.lazy(() => Chain).nullable() });
const Empty = z.object({}).meta({ id: "Empty" });
const Picky = z.object({ only: z.xor([Empty, z.object({ a: z.int() })]), children: z.array(z.lazy(() => Picky)) });
const matching = (pattern) => z.string().regex(pattern);

const demanding = {
  lookaheads: matching(/^(?=.*\d)(?=.*[A-Z])(?=.*[!@#]).{8,}$/),
  backreferences: matching(/^(?<quote>['"])([a-c]{2})-\2\k<quote>$/),
  otherScripts: matching(/^\p{Script=Greek}{3}[\u{1F600}-\u{1F64F}]\uD83D\uDE00$/u),
  longPattern: matching(/^[a-f]+$/).length(64),
  shortPattern: matching(/^\w+(-\w+)*$/).max(2),
  paddedPattern: matching(/^ab/).min(30),
  longAffixes: z.string().endsWith(".png").startsWith("img_").min(40).max(44),
  uuidv7: z.uuidv7(),
  shortEmail: z.email().max(12),
  urlPrefix: z.url().startsWith("https://cdn.example.org/"),
  cents: z.number().multipleOf(0.01).min(0).max(1),
  twoMultiples: z.int().multipleOf(7).multipleOf(1001).negative(),
  narrow: z.number().gt(0.0001).lt(0.0002),
  huge: z.int().min(2 ** 52),
  farBigint: z.bigint().max(-(10n ** 30n)),
  oneMoment: z.date().min(new Date(1500)).max(new Date(1500)),
  longList: z.array(z.int()).min(500),
  refinedItems: z.array(z.object({ n: z.int().refine((n) => n % 5 === 0) })).min(40),
  ordered: z.array(z.object({ from: z.date(), to: z.date() }).refine(({ from, to }) => from < to)).min(20),
  eitherField: z.object({ a: z.int().optional(), b: z.int().optional() }).refine(({ a, b }) => !a !== !b),
  throwingCodec: z.codec(z.string(), z.bigint(), { decode: (text) => BigInt(text), encode: String }),
  boundsInParts: z.int().min(5000).and(z.number().max(5001)),
  expression: Expression,
  chain: Chain,
  hopelessRest: z.tuple([z.int()], z.object({ a: z.int().refine(() => false) })),
  onlyEmpty: z.xor([z.string(), z.string().min(1)]),
  looseBranchFirst: z.union([
    z.looseObject({}),
    z.codec(z.bigint(), z.object({ big: z.bigint() }), { decode: (big) => ({ big }), encode: ({ big }) => big }),
  ]),
  exclusiveInRecursion: Picky,
};

describe("every kind of schema", async () => {
  const kinds = Object.entries(carried).map(([name, { schema, reply }]) => [name, reply ?? schema]);
  const all = [...kinds, ...Object.entries(demanding)];
  const { answers, areValid, client } = await serveSchemas(
    Object.fromEntries(all.map(([name, v]) => [name, z.object({ v })])),
  );

  test.each(all)("%s gets values that the document accepts", async (name) => {
    const given = await answers(name, 4);
    expect(given.filter(({ status }) => status !== 200).map(({ text }) => text)).toEqual([]);
    const bodies = given.map(({ body }) => body);
    expect(areValid(name, bodies), JSON.stringify(bodies)).toBe(true);
  });

  test("the SDK gets dates and bigints", async () => {
    expect(await client.intersection({ params: { n: 1 } })).toEqual({
      v: { a: expect.any(Date), b: expect.any(BigInt) },
    });
  });
});

const runs = Number(process.env.MOCK_RUNS ?? 150);
const seed = Number(process.env.MOCK_SEED ?? 1);

/** Leaves out the schemas that the generator refuses. */
async function serveAccepted(sources) {
  try {
    return { sources, ...(await serveSchemas(Object.fromEntries(sources.map((own, at) => [`s${at}`, build(own)])))) };
  } catch (error) {
    const accepted = sources.filter((_, at) => !error.faults?.some(({ subject }) => subject === `s${at}`));
    if (accepted.length === sources.length) throw error;
    return serveAccepted(accepted);
  }
}

/** Some random schemas allow nothing, such as an `xor` of two equal branches. */
async function hasKnownValue({ source, values }) {
  const schema = build(source);
  for (const value of fc.sample(values, { seed, numRuns: 10 }).filter((own) => !hasMisfit(own))) {
    if (
      await z
        .parseAsync(schema, value)
        .then((parsed) => z.encodeAsync(schema, parsed))
        .then(
          () => true,
          () => false,
        )
    )
      return true;
  }
  return false;
}

test(`${runs} random schemas get values that the document accepts (seed ${seed})`, {
  timeout: 60_000 + runs * 200,
}, async () => {
  const cases = fc.sample(jsonCases, { seed, numRuns: runs });
  const failures = [];
  let answered = 0;
  for (let start = 0; start < runs; start += 150) {
    const { sources, answers, areValid } = await serveAccepted(
      cases.slice(start, start + 150).map(({ source }) => source),
    );
    for (const [at, source] of sources.entries()) {
      const given = await answers(`s${at}`, 3);
      const refusal = given.find(({ status }) => status !== 200);
      if (!refusal) {
        answered++;
        if (
          !areValid(
            `s${at}`,
            given.map(({ body }) => body),
          )
        )
          failures.push(`invalid: ${source}\n  ${given.map(({ text }) => text)}`);
      } else if (
        !/Add an example/.test(refusal.text) ||
        (await hasKnownValue(cases.find((own) => own.source === source)))
      )
        failures.push(`no value: ${source}\n  ${refusal.text}`);
    }
  }
  if (process.env.MOCK_RUNS) console.log({ runs, answered, failures: failures.length });
  expect(failures.sort((a, b) => a.length - b.length).join("\n\n")).toBe("");
  expect(answered).toBeGreaterThan(runs * 0.75);
});
