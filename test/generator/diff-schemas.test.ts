import fc from "fast-check";
import { bearer, events, route } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { build, jsonCases } from "../agreement/schemas.js";
import {
  changesOf,
  documentOf,
  foreign,
  foreignGives,
  foreignTakes,
  gives,
  json,
  linesOf,
  ref,
  routeWith,
  takes,
} from "../support/changes.js";
import { documentAccepts, requestSchema } from "../support/document-accepts.js";

const [string, int, object] = [z.string(), z.int(), z.object];
const range = (length) => Array.from({ length }, (_, index) => index);

describe("what is no change", () => {
  test.each([
    ["a component's name", object({ a: int }).meta({ id: "Old" }), object({ a: int }).meta({ id: "New" })],
    ["naming a schema", object({ a: int }), object({ a: int }).meta({ id: "Named" })],
    ["descriptions and examples", string, string.meta({ title: "T", description: "D", examples: ["e"] })],
    ["the order of fields", object({ a: int, b: int }), object({ b: int, a: int })],
    [
      "the order of options",
      z.union([object({ a: int }), object({ b: int })]),
      z.union([object({ b: int }), object({ a: int })]),
    ],
    ["an enum as literals", z.enum(["a", "b"]), z.union([z.literal("b"), z.literal("a")])],
    ["an object as an intersection", object({ a: int, b: int }), object({ a: int }).and(object({ b: int }))],
    ["the spelling of an integer's bound", int.gt(0), int.min(1)],
    ["a minimum length of 0", string, string.min(0)],
  ])("%s", (_name, old, now) => {
    expect([...linesOf(takes(old), takes(now)), ...linesOf(gives(old), gives(now))]).toEqual([]);
  });

  test("code samples, summaries and a header's letter case", () => {
    const header = (name) => [{ name, in: "header" }];
    const now = foreign({ parameters: header("x-a"), summary: "S", "x-codeSamples": [{ lang: "ts", source: "" }] });
    expect(linesOf(foreign({ parameters: header("X-A") }), now)).toEqual([]);
  });
});

test("a renamed path parameter is the same route, and its schema is still compared", () => {
  const at = (name, schema) => routeWith({ path: `/things/{${name}}`, params: object({ [name]: schema }) });
  expect(linesOf(at("id", int), at("key", int.min(1)))).toEqual([
    "path parameter key: It was named id; the URL is the same.",
    "! path parameter key: The minimum is now 1.",
  ]);
});

test("moving a route to another scheme of the same kind breaks", () => {
  const [user, staff] = [bearer("user"), bearer("staff")];
  const get = (path, auth) => route({ method: "GET", path, auth, responses: { 204: null } });
  const guardedBy = (auth) => documentOf({ a: get("/a", user), b: get("/b", auth) });
  expect(linesOf(guardedBy(user), guardedBy(staff))).toEqual([
    "! : It took user (bearer), and now takes staff (bearer).",
  ]);
});

test("a change inside an alternative or an event is shown at its place", () => {
  const pet = (age) =>
    z.discriminatedUnion("kind", [
      object({ kind: z.literal("cat"), age }),
      object({ kind: z.literal("dog"), age: int }),
    ]);
  expect(linesOf(gives(events({ born: pet(int) })), gives(events({ born: pet(string) })))).toEqual([
    '! response 200 body (event "born").data.age: The type went from integer to string.',
  ]);
  const either = (b) => z.union([object({ a: int }), object({ b })]);
  expect(linesOf(takes(either(int)), takes(either(int.max(3))))).toEqual(["! request body.b: The maximum is now 3."]);
});

test("keys that JavaScript objects already have are ordinary fields", () => {
  const now = foreignTakes(
    JSON.parse('{ "properties": { "__proto__": {} }, "required": ["__proto__", "constructor"] }'),
  );
  expect(linesOf(foreignTakes({ type: "object" }), now)).toEqual([
    "! request body.__proto__: The field is new and required.",
    "! request body.constructor: The field is new and required.",
  ]);
});

describe("a difference that cannot be judged breaks on both sides", () => {
  test.each([
    ["pattern", { type: "string", pattern: "a" }, { type: "string", pattern: "b" }],
    ["unknown-keyword", { type: "object" }, { type: "object", patternProperties: { a: { type: "string" } } }],
    ["unknown-keyword", { type: "string", madeUp: 1 }, { type: "string", madeUp: 2 }],
    ["bounds", { type: "string", "x-minimum": "soon" }, { type: "string", "x-minimum": "later" }],
  ])("%s %#", (rule, old, now) => {
    for (const documentWith of [foreignTakes, foreignGives])
      expect(changesOf(documentWith(old), documentWith(now))).toMatchObject([{ rule, breaking: true }]);
  });

  test("behind a $ref too, whose name and description do not count", () => {
    const banning = (name, schema) => foreignTakes({ type: "string", not: ref(name) }, { [name]: schema });
    expect(linesOf(banning("A", { const: "a" }), banning("B", { const: "a", description: "D" }))).toEqual([]);
    expect(linesOf(banning("A", { const: "a" }), banning("A", { const: "b" }))).toEqual([
      "! request body: The keyword not changed, and its effect cannot be judged.",
    ]);
  });
});

describe("recursive and shared schemas", () => {
  test("a change in a cycle is reported once, and for every route that leads into it", () => {
    const library = (name) => {
      const Author = object({
        name,
        get books() {
          return z.array(Book);
        },
      });
      const Book = object({
        get author() {
          return Author;
        },
      });
      const get = (path, body) => route({ method: "GET", path, responses: { 200: body } });
      return documentOf({ author: get("/author", Author), book: get("/book", Book) });
    };
    expect(linesOf(library(string), library(string.nullable()))).toEqual([
      "! response 200 body.name: It can now be null.",
      "! response 200 body.author.name: It can now be null.",
    ]);
  });

  test("a cycle equals itself unrolled", () => {
    const node = (next) => ({ type: "object", properties: { next } });
    expect(
      linesOf(foreignTakes(ref("A"), { A: node(ref("A")) }), foreignTakes(ref("B"), { B: node(node(ref("B"))) })),
    ).toEqual([]);
  });

  test("a recursive union without tags keeps its direction", () => {
    const tree = (leaf) => {
      const Tree = z.lazy(() => z.union([object({ leaf }), object({ left: Tree, right: Tree })]));
      return Tree;
    };
    expect(linesOf(takes(tree(int)), takes(tree(int.min(0))))).toEqual(["! request body.leaf: The minimum is now 0."]);
    expect(linesOf(gives(tree(int)), gives(tree(int.min(0))))).toEqual([
      "response 200 body.leaf: The minimum is now 0.",
    ]);
  });

  test.each([
    ["fields", 2000, (next) => ({ properties: { a: next, b: next } })],
    ["unions", 100, (next) => ({ anyOf: [next, next] })],
    ["intersections", 100, (next) => ({ allOf: [next, next] })],
    [
      "alternative objects",
      100,
      (next) => ({ anyOf: [{ properties: { a: next } }, { properties: { a: next }, required: ["a"] }] }),
    ],
  ])("%s that double at each of %i levels", (_name, depth, level) => {
    const chain = (last) =>
      foreignTakes(
        ref("S0"),
        Object.fromEntries([...range(depth).map((at) => [`S${at}`, level(ref(`S${at + 1}`))]), [`S${depth}`, last]]),
      );
    const breaking = changesOf(chain({ type: "string" }), chain({ type: "string", maxLength: 1 })).filter(
      (change) => change.breaking,
    );
    expect(breaking).toMatchObject([{ rule: "bounds" }]);
  });

  test("1,000 routes over 1,000 schemas that all lead to each other", () => {
    const web = (type) => {
      const schemas = range(1000).map((at) => [
        `S${at}`,
        {
          properties: {
            id: { type: at === 7 ? type : "string" },
            a: ref(`S${(at + 1) % 1000}`),
            b: ref(`S${(at * 7) % 1000}`),
          },
        },
      ]);
      const paths = range(1000).map((at) => [`/r${at}`, { get: { responses: { 200: json(ref(`S${at}`)) } } }]);
      return {
        openapi: "3.1.0",
        paths: Object.fromEntries(paths),
        components: { schemas: Object.fromEntries(schemas) },
      };
    };
    const changes = changesOf(web("string"), web("integer"));
    expect(changes.map(({ operation, rule }) => `${operation} ${rule}`)).toEqual(
      range(1000).map((at) => `GET /r${at} type`),
    );
  });
});

// The long mode: DIFF_RUNS=3000 npx vitest run test/generator/diff-schemas
describe("random schemas", () => {
  const runs = Number(process.env.DIFF_RUNS ?? 90);
  const echo = (source) => {
    const body = build(source);
    // A response cannot have a one-way transform.
    return routeWith({ body, ...(!source.includes("transform") && { responses: { 200: body } }) });
  };
  // The generator refuses a few, such as a union of a date and a string.
  const cases = fc.sample(jsonCases, { seed: 1, numRuns: runs }).flatMap((item) => {
    try {
      return [{ ...item, document: echo(item.source) }];
    } catch (error) {
      if (!error.faults) throw error;
      return [];
    }
  });

  test("a document has no changes from itself, or from itself with other component names", () => {
    expect(cases.length).toBeGreaterThan(runs * 0.8);
    for (const { source, document } of cases) {
      expect(linesOf(document, structuredClone(document)), source).toEqual([]);
      // Each build names its components anew.
      expect(linesOf(document, echo(source)), source).toEqual([]);
    }
  });

  test("a tightened request is called breaking, or else Ajv still accepts the old values", () => {
    const tighten = [
      ['"type":"string"', '"type":"string","not":{"minLength":0}'],
      ['"type":"integer"', '"type":"boolean"'],
      ['"type":"array"', '"type":"array","maxItems":0'],
      ['"type":"object"', '"type":"object","maxProperties":0'],
      [',{"type":"null"}', ""],
    ];
    let caught = 0;
    for (const { source, values } of cases.slice(0, runs / 3)) {
      const old = takes(build(source));
      const asText = (value) =>
        JSON.stringify(value, (_key, part) =>
          typeof part === "bigint" ? String(part) : typeof part === "symbol" ? null : part,
        );
      const samples = fc.sample(values, { seed: 1, numRuns: 5 }).map((value) => JSON.parse(asText(value) ?? "null"));
      const acceptedBy = (document) => {
        const schema = { type: "array", items: requestSchema(document.paths["/things"].post) };
        return documentAccepts(document)(schema, samples);
      };
      if (!acceptedBy(old)) continue;
      for (const [from, to] of tighten) {
        const text = JSON.stringify(old);
        const now = JSON.parse(text.replace(from, to));
        if (changesOf(old, now).some(({ breaking, place }) => breaking && place.startsWith("request"))) caught++;
        else if (text.includes(from)) expect(acceptedBy(now), `${source} with ${to}`).toBe(true);
      }
    }
    expect(caught).toBeGreaterThan(runs / 10);
  });
});
