// Plain examples of what the random schemas have found.
import { route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { serve } from "../support/serve.js";

const at = new Date("2026-03-01T10:00:00Z");
const Dated = z.object({ at: z.date() });
const Filter = z.object({ text: z.string().optional() });

const examples = {
  dateBesideOptionalFields: [z.union([Filter, z.date()]), at],
  dateBesideRefinedOptionalFields: [z.union([Filter, z.date()]).refine(() => true), at],
  nestedDateBesideOptionalFields: [z.union([z.object({ at: Filter }), Dated]), { at }],
  optionalTag: [
    z.discriminatedUnion("tag", [z.object({ tag: z.literal("a").optional() }), Dated.extend({ tag: z.literal("b") })]),
    { tag: "a" },
  ],
  dateAndLooseObject: [z.looseObject({ id: z.int() }).and(Dated), { id: 1, at, more: "kept" }],
  strictAndLooseObject: [z.strictObject({ at: z.date() }).and(z.looseObject({ id: z.int() })), { id: 1, at }],
  bigintsAndUnknown: [z.object({ ids: z.array(z.bigint()) }).and(z.object({ ids: z.unknown() })), { ids: [1n, 2n] }],
  intersectionInUnion: [z.union([Dated.and(z.looseObject({})), Filter]), { at }],
  asynchronousIntersection: [Dated.refine(async () => true).and(z.looseObject({})), { at }],
  boundInOnePart: [z.object({ id: z.bigint().min(5n) }).and(z.object({ id: z.bigint() })), { id: 5n }],
};

const seen = {};
const byName = (make) => Object.fromEntries(Object.entries(examples).map(([name, row]) => [name, make(name, ...row)]));
const { client, send } = await serve(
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
