import { route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { serve } from "../support/serve.js";

const later = () => new Promise((resolve) => setImmediate(resolve));
const isFree = (key) => key !== "taken" && key !== 13;
const isFreeLater = (key) => later().then(() => isFree(key));
const Name = z.string().refine(isFreeLater, "taken");
const Tree = z.record(
  Name,
  z.lazy(() => Tree),
);

// The schema, a value that passes, one that does not, and the path of its bad key.
const checked = {
  declared: [
    z.record(
      z.string().refine(async (key) => isFree(key), "taken"),
      z.date(),
    ),
    { a: new Date(0) },
    { taken: new Date(0) },
    ["taken"],
  ],
  undeclared: [z.record(Name, z.int()), { a: 1, 2: 2 }, { a: 1, taken: 2 }, ["taken"]],
  numbers: [z.record(z.int().refine(isFreeLater, "taken"), z.int()), { 1: 1 }, { 1: 1, 13: 2 }, ["13"]],
  partial: [
    z.partialRecord(z.enum(["a", "b"]).refine(isFreeLater), z.record(Name, z.int())),
    { b: { a: 1 } },
    { a: { taken: 1 } },
    ["a", "taken"],
  ],
  listed: [
    z.record(z.literal(["a", 2]).refine(isFreeLater), z.record(Name, z.int())),
    { a: {}, 2: { a: 1 } },
    { a: {}, 2: { taken: 1 } },
    [2, "taken"],
  ],
  recursive: [Tree, { a: { b: {} }, c: { a: {} } }, { a: { b: {} }, c: { taken: {} } }, ["c", "taken"]],
};
const upper = (key) => key.toUpperCase();
const others = {
  promised: z.record(
    z.string().transform(async (key) => upper(key)),
    z.int(),
  ),
  // In an asynchronous parse, a transform of zod/mini gives a promise whatever its function gives.
  besideAsync: mini.record(
    mini.pipe(mini.string(), mini.transform(upper)),
    z.int().refine(async () => true),
  ),
  refined: z.record(Name, z.int()).refine((record) => "a" in record, "needs a"),
  failing: z.record(
    z.string().refine(() => later().then(() => Promise.reject(new Error("The database is down")))),
    z.int(),
  ),
};

const post = (name, body, reply) => route({ method: "POST", path: `/${name}`, body, responses: { 200: reply } });
const routes = {};
const actions = {};
for (const [name, [schema, , bad]] of Object.entries(checked)) {
  routes[name] = post(name, schema, schema);
  routes[`${name}Out`] = route({ method: "GET", path: `/${name}`, responses: { 200: schema } });
  actions[name] = (ctx) => ctx.body;
  actions[`${name}Out`] = () => bad;
}
for (const [name, schema] of Object.entries(others)) {
  routes[name] = post(name, schema, z.json());
  actions[name] = (ctx) => ctx.body;
}
const { client, logs } = await serve(routes, actions);

test.each(Object.entries(checked))("a key's promised check (%s) holds both ways", async (name, [, good, bad, path]) => {
  const call = (body) => client[name].result({ body });
  const [passed, refused, passedAgain] = await Promise.all([call(good), call(bad), call(good)]);
  expect([passed.body, passedAgain.body]).toEqual([good, good]);
  expect(refused.status).toBe(400);
  expect(refused.body.errors.map((error) => error.path)).toEqual([path]);
  logs.length = 0;
  expect((await client[`${name}Out`].result()).status).toBe(500);
  expect(JSON.stringify(logs)).toContain("Invalid key");
});

test.each(["promised", "besideAsync"])("the handler gets the transformed keys of %s", async (name) => {
  expect(await client[name]({ body: { a: 1, b: 2 } })).toEqual({ A: 1, B: 2 });
});

test("the record's own checks still run", async () => {
  const messagesFor = async (body) => (await client.refined.result({ body })).body.errors.map(({ message }) => message);
  expect(await messagesFor({ b: 1 })).toEqual(["needs a"]);
  expect(await messagesFor({ a: 1, taken: 1 })).toEqual(["Invalid key: taken"]);
  expect(await messagesFor([])).toEqual(["Invalid input: expected record, received array"]);
});

test("a key's check that rejects is a logged 500", async () => {
  expect((await client.failing.result({ body: { a: 1 } })).status).toBe(500);
  expect(JSON.stringify(logs)).toContain("The database is down");
});
