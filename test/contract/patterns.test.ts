import { api, route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { requestSchema } from "../support/document-accepts.js";
import { faultsOf, projectOf } from "../support/project.js";

const projectWith = (schemas) =>
  projectOf(
    api({
      title: "Test",
      version: "1",
      routes: { add: route({ method: "POST", path: "/", body: z.tuple(schemas), responses: { 204: null } }) },
    }),
  );

/** The document's pattern for each schema, compiled as validators compile it. */
async function patternsOf(schemas) {
  const project = projectWith(schemas);
  await project.generate({ app: false });
  return requestSchema(project.document().paths["/"].post).prefixItems.map(({ pattern }) => new RegExp(pattern, "u"));
}

const expressions = [
  ["^ab$", "i"],
  ["^[a-c][^k-z]$", "i"],
  ["^[-a]+$", "i"],
  ["^[a-]+$", "i"],
  ["^[^^a]$", "i"],
  ["^[Z-a]$", "i"],
  ["^\\x41\\u00e9$", "i"],
  ["^σ$", "i"],
  ["^[ա-ֆ]$", "i"],
  ["^k$", "i"],
  ["^k$", "iu"],
  ["^\\w\\W$", "iu"],
  ["^\\p{Lu}$", "iu"],
  ["^\\p{L}+$", "v"],
  ["^(?<word>a)b?$", "i"],
  ["^(a|b)\\1$", ""],
  ["^a.b$", "s"],
  ["^a[.]b$", "s"],
  ["^b$", "m"],
  ["a|b", "y"],
  ["b", "g"],
  ["^\\_\\-[\\_\\-]$", ""],
  ["^[\\w-.]+$", ""],
  ["^[.-\\d]+$", ""],
  ["^{a}]$", ""],
  ["^a{2}b{1,}$", "i"],
  ["^\\bb\\B", "i"],
].map(([source, flags]) => new RegExp(source, flags));

const letters = [..."aAbBkK\u212azZéÉσςΣաԱ_-.^1\n\r\u2028"];
const texts = [
  ...letters,
  ...letters.flatMap((first) =>
    letters.flatMap((second) => [first + second, `${first}${second}b`, `_${first}${second}`]),
  ),
  "{a}]",
];

test("a pattern in the document needs no flags to match what the author's does", async () => {
  const patterns = await patternsOf(expressions.map((expression) => z.string().regex(expression)));
  for (const [index, expression] of expressions.entries()) {
    const matches = (pattern) => texts.filter((text) => new RegExp(pattern).test(text));
    expect(matches(expression), `${expression}`).not.toEqual([]);
    expect(matches(patterns[index]), `${expression} as ${patterns[index]}`).toEqual(matches(expression));
  }
});

test("a pattern that needs no restating is kept, and a caseless one stays readable", async () => {
  const patterns = await patternsOf([/^[\w.-]{2,}\/$/, /^[a-f\d]+x$/i].map((pattern) => z.string().regex(pattern)));
  expect(patterns.map(({ source }) => source)).toEqual(["^[\\w.-]{2,}\\/$", "^[A-Fa-f\\d]+[Xx]$"]);
});

test("a pattern that would mean something else without its flags is refused", async () => {
  const unportable = [
    ["\\p{L}", ""],
    ["[\\u{41}]", ""],
    ["(a)\\1", "i"],
    ["[a&&b]", "v"],
    ["[[a][b]]", "v"],
    ["\\e", ""],
  ].map(([source, flags]) => new RegExp(source, flags));
  const faults = await faultsOf(projectWith(unportable.map((expression) => z.string().regex(expression))));
  expect(faults.map((fault) => fault.problem)).toEqual(
    unportable.map((expression) => `body[]: JSON Schema cannot read the pattern ${expression}`),
  );
});

test("a bigint's pattern matches just the integers in its range", async () => {
  const ends = [undefined, -1000n, -101n, -10n, -1n, 0n, 1n, 9n, 10n, 19n, 99n, 100n, 123n, 1099n, 2n ** 64n];
  const ranges = ends.flatMap((low) => ends.map((high) => [low, high]));
  const checks = ([low, high]) => [
    ...(low === undefined ? [] : [z.gte(low)]),
    ...(high === undefined ? [] : [z.lte(high)]),
  ];
  const patterns = await patternsOf(ranges.map((range) => z.bigint().check(...checks(range))));
  const values = [
    ...Array.from({ length: 2400 }, (_, index) => BigInt(index - 1200)),
    -(10n ** 30n),
    2n ** 64n,
    2n ** 64n + 1n,
  ];
  for (const [index, [low, high]] of ranges.entries()) {
    const isInside = (value) => value >= (low ?? value) && value <= (high ?? value);
    const wrong = values.filter((value) => patterns[index].test(String(value)) !== isInside(value));
    const misspelt = ["", "-0", "01", "+1", "1.0", "1\n"].filter((text) => patterns[index].test(text));
    expect([...wrong, ...misspelt], `${low} to ${high}`).toEqual([]);
  }
});
