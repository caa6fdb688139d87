import { api, events, Problem, route } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { projectOf } from "../support/project.js";
import { serve } from "../support/serve.js";

const get = (path, reply) => route({ method: "GET", path, responses: { 200: reply } });
const at = new Date("2026-03-01T10:00:00Z");

describe("a field that the response does not declare", async () => {
  const User = z.object({ id: z.int(), at: z.date() });
  const row = Object.freeze({ id: 1, at, passwordHash: "secret" });
  const holders = {
    plain: [User, row],
    list: [z.array(User), [row]],
    tuple: [z.tuple([User], User), [row, row]],
    record: [z.record(z.string(), User), { a: row }],
    catchall: [z.object({}).catchall(User), { a: row }],
    union: [z.union([z.int(), User]), row],
    tagged: [z.discriminatedUnion("id", [User.extend({ id: z.literal(1) })]), row],
    intersection: [User.pick({ id: true }).and(User.pick({ at: true })), row],
    wrapped: [z.lazy(() => User.nullable().readonly().catch(null)), row],
    refined: [User.refine(async () => true), row],
    codec: [z.codec(User, z.int(), { decode: ({ id }) => id, encode: () => row }), 1],
    instance: [
      User,
      Object.assign(
        new (class {
          toJSON = () => row;
        })(),
        row,
      ),
    ],
  };
  const entries = Object.entries({ ...holders, strict: [User.strict(), row] });
  const { send } = await serve(
    Object.fromEntries(entries.map(([name, [schema]]) => [name, get(`/${name}`, schema)])),
    Object.fromEntries(entries.map(([name, [, value]]) => [name, () => value])),
  );

  test.each(Object.keys(holders))("is not sent: %s", async (name) => {
    const { text } = await send(`/${name}`);
    expect(text).toContain('{"id":1,"at":"2026-03-01T10:00:00.000Z"}');
    expect(text).not.toMatch(/passwordHash|secret/);
  });

  test("breaks a strict object, and is not sent either", async () => {
    const { status, text } = await send("/strict");
    expect(status).toBe(500);
    expect(text).not.toMatch(/passwordHash|secret/);
  });
});

describe("an old SDK with a newer server", async () => {
  const dated = z.object({ is: z.literal("dated"), v: z.date() });
  const routesOf = (Item, kinds) => ({ item: get("/item", Item), watch: get("/watch", events(kinds)) });
  const Old = z.strictObject({
    at: z.date(),
    state: z.enum(["open"]),
    parts: z.array(z.discriminatedUnion("is", [dated, z.object({ is: z.literal("none") })])),
  });
  const New = z.object({
    at: z.date(),
    state: z.enum(["open", "held"]),
    parts: z.array(z.discriminatedUnion("is", [dated, z.object({ is: z.literal("text"), v: z.string() })])),
    size: z.bigint(),
  });
  const parts = [
    { is: "dated", v: at },
    { is: "text", v: at.toISOString() },
  ];
  const item = { at, state: "held", parts, size: 1n };
  const { url } = await serve(routesOf(New, { moved: z.int(), changed: New }), {
    item: () => item,
    async *watch() {
      yield { event: "moved", data: 1 };
      yield { event: "changed", data: item };
    },
  });
  const old = projectOf(api({ title: "Test", version: "1", routes: routesOf(Old, { changed: Old }) }));
  await old.generate({ app: false });
  const client = (await old.import("generated/client/index.ts")).createClient({ baseUrl: url });

  test("passes on new fields, enum values and branches as they came", async () => {
    expect(await client.item()).toEqual({ ...item, size: "1" });
  });

  test("skips new kinds of event", async () => {
    const received = [];
    for await (const change of await client.watch()) received.push(change);
    expect(received).toEqual([{ event: "changed", data: { ...item, size: "1" } }]);
  });
});

test("a bigint among the fields that a loose object passes on travels as decimal text", async () => {
  const get = route({ method: "GET", path: "/", responses: { 200: z.looseObject({}) } });
  expect(await (await serve({ get }, { get: () => ({ size: 2n }) })).client.get()).toEqual({ size: "2" });
});

test("in an API with its own error format, Problem stands for that format in all three", async () => {
  const errors = {
    body: z.object({ why: z.string(), at: z.date() }).meta({ id: "Failure" }),
    fromProblem: ({ status, detail }) => ({ why: `${status} ${detail}`, at: new Date(0) }),
    validationStatus: 422,
  };
  const get = route({ method: "GET", path: "/", responses: { 204: null, 400: Problem } });
  const spec = api({ title: "T", version: "1", errors, routes: { get } });
  const { client, document } = await serve(spec, { get: (ctx) => ctx.toBadRequest("No") });
  expect(await client.get.result()).toMatchObject({ status: 400, body: { why: "400 No", at: new Date(0) } });
  expect(document.paths["/"].get.responses[400].content).toEqual({
    "application/json": { schema: { $ref: "#/components/schemas/Failure" } },
  });
  expect(Object.keys(document.components.schemas)).toEqual(["Failure"]);
});
