import { api, bearer, binary, Problem, response, route } from "swytch/contract";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { gate } from "../support/gate.js";
import { createDatabase } from "../support/postgres.js";
import { faultsOf, projectOf } from "../support/project.js";
import { serve } from "../support/serve.js";

const user = bearer("user");
const receipt = response({ body: z.object({ run: z.int() }), headers: z.object({ location: z.string() }) });
const post = (path, body) =>
  route({
    method: "POST",
    path,
    auth: user,
    idempotent: true,
    body,
    responses: { 201: receipt, 402: Problem, 503: Problem },
  });
const routes = {
  pay: post("/pay", z.object({ a: z.int(), b: z.int().optional(), at: z.number().default(Math.random) })),
  upload: post("/upload", z.object({ file: z.file() })),
};

describe.each(["memory", "postgres"])("in %s", async (store) => {
  let [runs, key, during] = [0, 0, undefined];
  const handler = async (ctx) => {
    const run = ++runs;
    return (await during?.(ctx, run)) ?? ctx.toCreated({ run }, { headers: { location: `/${run}` } });
  };
  const start = (options) =>
    serve(
      routes,
      { pay: handler, upload: handler },
      {
        client: { auth: { user: "ann" } },
        async setUp(app) {
          if (store === "postgres") app.addDatastore(await createDatabase(), "postgres");
          app.addAuthentication(user, (_, token) => ({ isAuthenticated: true, claims: { sub: token[0] } }));
          app.addIdempotency({ store, ...options });
        },
      },
    );
  const [patient, brief] = [await start(), await start({ waitMs: 0, ttlMs: 300 })];
  const pay = (body = '{"a":1,"b":2}', { token = "ann", path = "/pay", sent = `key-${key}`, to = patient } = {}) =>
    to.send(path, {
      body,
      headers: { "content-type": "application/json", authorization: `Bearer ${token}`, "idempotency-key": sent },
    });
  beforeEach(() => {
    [runs, key, during] = [0, key + 1, undefined];
  });

  test("a repeat gets the first response, however its JSON is laid out, and with a newer token", async () => {
    const first = await pay();
    const again = await pay('\uFEFF{ "b": 2,\r\n "a": 1 }', { token: "ann-renewed", sent: `"key-${key}"` });
    expect(again).toMatchObject({
      status: 201,
      text: first.text,
      headers: { location: "/1", "idempotent-replayed": "true" },
    });
    expect([runs, first.headers["idempotent-replayed"]]).toEqual([1, undefined]);
  });

  test("another caller, another key and no key all run", async () => {
    for (const options of [{}, { token: "bob" }, { sent: "other" }, { sent: "" }, { sent: "" }])
      await pay(undefined, options);
    expect(runs).toBe(5);
  });

  test("the same key with another body or URL is a 422", async () => {
    await pay();
    expect([(await pay('{"a":2,"b":2}')).status, (await pay(undefined, { path: "/pay?x=1" })).status, runs]).toEqual([
      422, 422, 1,
    ]);
  });

  test("uploads are compared by their content", async () => {
    const upload = async (text) =>
      (await patient.client.upload.result({ body: { file: new File([text], "a") } }, { idempotencyKey: "file" }))
        .status;
    expect([await upload("one"), await upload("one"), await upload("two"), runs]).toEqual([201, 201, 422, 1]);
  });

  test("concurrent duplicates wait, and run once", async () => {
    during = () => new Promise((resolve) => setTimeout(resolve, 50));
    const all = await Promise.all(Array.from({ length: 20 }, () => pay()));
    expect([new Set(all.map(({ status, text }) => status + text)), runs]).toEqual([new Set(['201{"run":1}']), 1]);
  });

  test("one that cannot wait gets a 409, and a key is forgotten in time", async () => {
    const held = gate();
    during = () => held.opened;
    const first = pay(undefined, { to: brief });
    await vi.waitUntil(() => runs === 1);
    expect(await pay(undefined, { to: brief })).toMatchObject({ status: 409, headers: { "retry-after": "1" } });
    held.open();
    await first;
    await vi.waitFor(async () => expect((await pay(undefined, { to: brief })).body).toEqual({ run: 2 }), 10_000);
  });

  test.each([
    ["a refusal is replayed", (ctx) => ctx.toResponse(402), [402, 402], 1],
    ["a 503 frees the key", (ctx) => ctx.toResponse(503), [503, 201], 2],
    ["a throw frees the key", () => Promise.reject(new Error("no")), [500, 201], 2],
    ["work whose response breaks its schema is not done again", (ctx) => ctx.toCreated({}), [500, 500], 1],
  ])("%s", async (_, first, statuses, total) => {
    during = (ctx, run) => (run === 1 ? first(ctx) : undefined);
    expect([[(await pay()).status, (await pay()).status], runs]).toEqual([statuses, total]);
  });

  test("the SDK's retry after a lost response does not pay twice", async () => {
    during = (ctx) => void ctx.response.destroy();
    expect([await patient.client.pay({ body: { a: 1 } }), runs]).toEqual([{ run: 1 }, 1]);
  });

  test("the document has the header, its bound and the statuses", async () => {
    const { parameters, responses } = patient.document.paths["/pay"].post;
    expect(parameters).toMatchObject([{ name: "Idempotency-Key", in: "header", schema: { maxLength: 255 } }]);
    expect(Object.keys(responses)).toEqual(expect.arrayContaining(["409", "422"]));
    expect((await pay(undefined, { sent: "k".repeat(256) })).status).toBe(400);
  });
});

test.each([
  [{ method: "GET" }, "safe to repeat"],
  [{ body: binary() }, "a streamed body"],
  [{ responses: { 200: binary() } }, "cannot be kept"],
  [{ headers: z.object({ "Idempotency-Key": z.string() }) }, "already"],
])("what cannot be replayed is refused at generation (%#)", async (options, problem) => {
  const only = route({ method: "POST", path: "/", idempotent: true, responses: { 204: null }, ...options });
  const faults = await faultsOf(projectOf(api({ title: "T", version: "1", routes: { only } })));
  expect(faults).toMatchObject([{ problem: expect.stringContaining(problem) }]);
});
