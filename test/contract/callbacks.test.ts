import { route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { serve } from "../support/serve.js";

const later = () => new Promise((resolve) => setImmediate(resolve));
const isFree = (name) => name !== "taken";
const fail = () => {
  throw new Error("The database is down");
};
const failLater = () => later().then(fail);

const seconds = z.codec(
  z.int().refine((n) => n !== 13, "unlucky"),
  z.date().refine((at) => at.getTime() !== 14000, "odd"),
  {
    decode: (n) => new Date(n * 1000),
    encode: (at) => at.getTime() / 1000,
  },
);
const Span = z
  .object({ from: seconds.refine((at) => at.getTime() >= 0, "early"), to: z.date() })
  .refine(({ from, to }) => from.getTime() < to.getTime(), "backward");

const checking = {
  declared: z.string().refine(async (name) => isFree(name), "taken"),
  undeclared: z.string().refine((name) => later().then(() => isFree(name)), "taken"),
  sometimes: z.string().refine((name) => isFree(name) || later().then(() => false), "taken"),
  superRefine: z.string().superRefine((name, ctx) => later().then(() => isFree(name) || ctx.addIssue("taken"))),
  codec: z.codec(z.string(), z.string().refine(isFree, "taken"), {
    decode: (name) => later().then(() => name),
    encode: async (name) => name,
  }),
};
const transforming = {
  asyncTransform: z.string().transform(async (name) => name.length),
  promisedTransform: z.string().transform((name) => later().then(() => name.length)),
  promisedPreprocess: z.preprocess((name) => later().then(() => name.length), z.int()),
};
const failing = {
  throws: z.string().refine(fail),
  rejects: z.string().refine(async () => fail()),
  rejectsUndeclared: z.string().refine(failLater),
  transformRejects: z.string().transform(failLater),
  codecRejects: z.codec(z.string(), z.string(), { decode: failLater, encode: String }),
  secondRejectsFirst: z
    .string()
    .refine(() =>
      later()
        .then(later)
        .then(() => true),
    )
    .refine(async () => fail()),
  bothBranchesReject: z.union([z.string().refine(failLater), z.string().refine(fail)]),
};
const schemas = {
  ...checking,
  ...transforming,
  ...failing,
  outrun: z.union([z.string().refine(failLater), z.string()]),
};

const post = (name, body, reply) => route({ method: "POST", path: `/${name}`, body, responses: { 200: reply } });
const routes = { span: post("span", Span, Span), spanOut: post("spanOut", z.tuple([z.date(), z.date()]), Span) };
const actions = { span: (ctx) => ctx.body, spanOut: ({ body: [from, to] }) => ({ from, to }) };
for (const [name, schema] of Object.entries(schemas)) {
  routes[name] = post(name, z.object({ v: schema }), z.object({ v: z.unknown() }));
  actions[name] = (ctx) => ctx.body;
}
for (const [name, schema] of Object.entries(checking)) {
  routes[`${name}Out`] = post(`${name}Out`, z.object({ v: z.string() }), z.object({ v: schema }));
  actions[`${name}Out`] = (ctx) => ctx.body;
}
const { client, logs } = await serve(routes, actions);

test.each(Object.keys(checking))("a check that gives a promise (%s) is awaited both ways", async (name) => {
  // The first call finds out that the schema is asynchronous; the later ones know.
  for (const _round of [1, 2]) {
    expect(await client[name]({ body: { v: "free" } })).toEqual({ v: "free" });
    const { body } = await client[name].result({ body: { v: "taken" } });
    expect(body.errors).toEqual([{ in: "body", path: ["v"], message: "taken" }]);
    expect((await client[`${name}Out`].result({ body: { v: "taken" } })).status).toBe(500);
    expect(await client[`${name}Out`]({ body: { v: "free" } })).toEqual({ v: "free" });
  }
});

test.each(Object.keys(transforming))("the handler gets the value of %s, not its promise", async (name) => {
  for (const _round of [1, 2]) expect(await client[name]({ body: { v: "abc" } })).toEqual({ v: 3 });
});

/** A rejection that nothing handles ends a Node process. */
async function unhandledDuring(work) {
  const unhandled = [];
  const note = (error) => unhandled.push(error);
  process.on("unhandledRejection", note);
  try {
    await work();
    await later().then(later);
  } finally {
    process.off("unhandledRejection", note);
  }
  return unhandled;
}

test.each(Object.keys(failing))("a callback that fails (%s) is a logged 500, and the server lives", async (name) => {
  const unhandled = await unhandledDuring(async () => {
    for (const _round of [1, 2]) {
      logs.length = 0;
      const { status, body } = await client[name].result({ body: { v: "a" } });
      expect(status).toBe(500);
      expect(JSON.stringify(body)).not.toContain("database");
      expect(JSON.stringify(logs)).toContain("The database is down");
    }
  });
  expect(unhandled).toEqual([]);
});

test("a union's branch that fails after another has matched does no harm", async () => {
  const call = async () => expect(await client.outrun({ body: { v: "a" } })).toEqual({ v: "a" });
  expect(await unhandledDuring(call)).toEqual([]);
});

test("a codec with refinements around it runs both ways", async () => {
  const body = { from: 1, to: new Date(99000) };
  expect(await client.span({ body })).toEqual(body);
});

test.each([
  [13, "unlucky"],
  [14, "odd"],
  [-1, "early"],
  [100, "backward"],
])("each refinement around a codec sees its own side's value: %s is %s", async (from, message) => {
  const to = new Date(99000);
  const { body } = await client.span.result({ body: { from, to } });
  expect(body.errors.map((error) => error.message)).toEqual([message]);
  logs.length = 0;
  expect((await client.spanOut.result({ body: [new Date(from * 1000), to] })).status).toBe(500);
  expect(JSON.stringify(logs)).toContain(message);
});
