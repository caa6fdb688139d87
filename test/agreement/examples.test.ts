// Plain examples of what the random schemas have found.
import { api, route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { documentAccepts, requestSchema } from "../support/document-accepts.js";
import { faultsOf, projectOf } from "../support/project.js";
import { serve } from "../support/serve.js";

const at = new Date("2026-03-01T10:00:00Z");
const Dated = z.object({ at: z.date() });
const Filter = z.object({ text: z.string().optional() });
const Boxed = z.codec(z.int(), z.custom(), { decode: (count) => ({ count }), encode: (box) => box.count });
/** A recursive schema is not compiled, and zod then runs a field's schema even if its key is missing. */
function uncompiled(value) {
  const Node = z.object({ value, next: z.lazy(() => Node).optional() });
  return Node;
}

const examples = {
  dateBesideOptionalFields: [z.union([Filter, z.date()]), at],
  dateBesideRefinedOptionalFields: [z.union([Filter, z.date()]).refine(() => true), at],
  nestedDateBesideOptionalFields: [z.union([z.object({ at: Filter }), Dated]), { at }],
  dateBesideOpenCodec: [uncompiled(z.union([z.object({ box: Boxed }), z.date()])), { value: at }],
  objectBesideOpenCodec: [uncompiled(z.union([z.object({ box: Boxed }), Dated])), { value: { at } }],
  optionalTag: [
    z.discriminatedUnion("tag", [z.object({ tag: z.literal("a").optional() }), Dated.extend({ tag: z.literal("b") })]),
    { tag: "a" },
  ],
  dateAndLooseObject: [z.looseObject({ id: z.int() }).and(Dated), { id: 1, at, more: "kept" }],
  strictAndLooseObject: [z.strictObject({ at: z.date() }).and(z.looseObject({ id: z.int() })), { id: 1, at }],
  bigintsAndUnknown: [z.object({ ids: z.array(z.bigint()) }).and(z.object({ ids: z.unknown() })), { ids: [1n, 2n] }],
  intersectionInUnion: [z.union([Dated.and(z.looseObject({})), Filter]), { at }],
  asynchronousIntersection: [Dated.refine(async () => true).and(z.looseObject({})), { at }],
  laterBranchHasDate: [z.union([z.object({ at: z.string(), id: z.int() }), Dated]), { at }],
  strictBranchFirst: [z.union([z.strictObject({ at: z.string() }), Dated.extend({ id: z.int() })]), { at, id: 1 }],
  unknownItem: [z.tuple([z.unknown()], z.int()), [null]],
  unknownValues: [z.record(z.enum(["a", "b"]), z.any()), { a: 1, b: null }],
  unknownWithFallback: [z.object({ a: z.unknown().catch(1) }), { a: 2 }],
  optionalAfterUnknown: [z.object({ a: z.unknown().pipe(z.int().optional()), b: z.unknown().optional() }), { a: 1 }],
  absentOpenCodec: [uncompiled(z.object({ box: Boxed.optional() })), { value: {} }],
  strictAndCatchall: [
    z
      .strictObject({ id: z.union([z.int(), z.string()]) })
      .and(z.object({ size: z.int() }).catchall(z.string()))
      .and(z.object({ size: z.int() }).catchall(z.string().max(2))),
    { id: "a", size: 1, more: "b" },
  ],
  bigintTagsInNullable: [
    z
      .discriminatedUnion("tag", [z.looseObject({ tag: z.literal(1n) }), Dated.extend({ tag: z.literal(2n) })])
      .nullable(),
    { tag: 2n, at },
  ],
  promisedTupleRest: [
    z.tuple(
      [z.string()],
      Dated.refine(async () => true),
    ),
    ["a", { at }, { at: new Date(0) }],
  ],
  repeatsInPromisedTupleRest: [
    z.tuple(
      [],
      z.int().refine(async (count) => count > 0),
    ),
    [1, 2, 1],
  ],
  strictPartsInUnion: [
    z.union([z.strictObject({ a: z.int() }).and(z.strictObject({ b: z.int() })), Filter]),
    { a: 1, b: 2 },
  ],
  recordPartsInUnion: [
    z.union([
      z
        .record(z.enum(["a"]), z.int())
        .readonly()
        .and(z.object({ b: z.int() })),
      Filter,
    ]),
    { a: 1, b: 2 },
  ],
  promisedBranchFirst: [
    z.union([Dated.extend({ id: z.int().refine(async (id) => id > 0) }), z.object({ at: z.string() })], "Neither fits"),
    { at, id: 1 },
  ],
  boundInOnePart: [z.object({ id: z.bigint().min(5n) }).and(z.object({ id: z.bigint() })), { id: 5n }],
};

const seen = {};
const byName = (make) => Object.fromEntries(Object.entries(examples).map(([name, row]) => [name, make(name, ...row)]));
const { client, document, send } = await serve(
  byName((name, body) => route({ method: "POST", path: `/${name}`, body, responses: { 200: body } })),
  byName((name) => (ctx) => {
    seen[name] = ctx.body;
    return ctx.toOk(ctx.body);
  }),
);

test.each(Object.entries(examples))("%s arrives and comes back equal", async (name, [, body]) => {
  expect(await client[name]({ body })).toStrictEqual(body);
  expect(seen[name]).toStrictEqual(body);
});

test("a value that one part of an intersection refuses is a 400 with that part's reason", async () => {
  const { status, body } = await send("/boundInOnePart", { json: { id: "4" } });
  expect([status, body.errors]).toEqual([400, [{ in: "body", path: ["id"], message: expect.stringContaining(">=5") }]]);
});

test.each([
  [{ id: "a", size: 1, more: "b" }, true],
  [{ id: 1, size: 1 }, false],
  [{ id: "long", size: 1 }, false],
  [{ id: "a", size: 1, more: "long" }, false],
])("each catchall of an intersection holds for the other parts' keys: %j is %s", async (json, isValid) => {
  expect((await send("/strictAndCatchall", { json })).status).toBe(isValid ? 200 : 400);
  expect(documentAccepts(document)(requestSchema(document.paths["/strictAndCatchall"].post), json)).toBe(isValid);
});

test("each refused item of a tuple's promised rest is named by its own index", async () => {
  const { body } = await send("/repeatsInPromisedTupleRest", { json: [0, 0, 1] });
  expect(body.errors.map(({ path }) => path)).toEqual([[0], [1]]);
});

test("a value that a promised branch refuses goes on to the next, and then gets the union's error", async () => {
  expect((await send("/promisedBranchFirst", { json: { at, id: 0 } })).body).toEqual({ at: at.toISOString() });
  const { body } = await send("/promisedBranchFirst", { json: { at: 1, id: 0 } });
  expect(body.errors).toEqual([{ in: "body", path: [], message: "Neither fits" }]);
});

test("a value of any type must still be there", async () => {
  expect((await send("/unknownItem", { json: [] })).status).toBe(400);
  const { status, body } = await send("/unknownValues", { json: { a: 1 } });
  expect([status, body.errors[0].path]).toEqual([400, ["b"]]);
  expect(await client.unknownWithFallback({ body: {} })).toEqual({ a: 1 });
});

const Texted = z.object({ at: z.string() });

test.each([
  ["a literal with a bigint and digits", z.literal([5n, "7"])],
  ["a string branch that would strip a later date branch", z.union([Texted, Dated.extend({ id: z.int() })])],
  ["a date branch that would strip a later string branch", z.union([Dated, Texted.extend({ id: z.int() })])],
  ["an xor that both branches would fit", z.xor([Dated.extend({ id: z.int() }), Texted])],
])("%s is refused in a request", async (_name, body) => {
  const routes = { add: route({ method: "POST", path: "/", body, responses: { 204: null } }) };
  const faults = await faultsOf(projectOf(api({ title: "Test", version: "1", routes })));
  expect(faults.map(({ problem }) => problem)).toEqual([expect.stringContaining("cannot be told apart on the wire")]);
});
