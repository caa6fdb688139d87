import Keyv from "keyv";
import { route } from "swytch/contract";
import { afterEach, expect, test, vi } from "vitest";
import { z } from "zod";
import { gate } from "../support/gate.js";
import { serve, serveApp } from "../support/serve.js";

/** An app whose cached route answers with the number of its runs. */
async function cached(options = {}, answer = (_ctx, runs) => runs, setUp = () => {}) {
  let runs = 0;
  const served = await serveApp((app) => {
    setUp(app);
    app.addOutputCache("test", { ttlMs: 60_000, ...options }).withPolicies({ cache: "test" });
    app.addAction("GET,POST", "/{*rest}", (ctx) => answer(ctx, ++runs));
  });
  const bodies = async (...requests) => {
    const seen = [];
    for (const request of requests) seen.push((await served.send(...[request].flat())).body);
    return seen;
  };
  return { ...served, bodies };
}
const having = (headers) => ["/", { headers }];
afterEach(() => vi.useRealTimers());

test("a response is kept until it expires, and a POST never is", async () => {
  const { bodies, send } = await cached();
  vi.useFakeTimers({ toFake: ["Date"] });
  expect(await bodies("/", "/", "/other", ["/", { method: "POST" }], "/")).toEqual([1, 1, 2, 3, 1]);
  vi.advanceTimersByTime(59_000);
  expect(await send("/")).toMatchObject({ body: 1, headers: { age: "59" } });
  vi.advanceTimersByTime(1000);
  expect(await bodies("/", "/")).toEqual([4, 4]);
});

test("it varies by the whole query in any order, or by the fields and headers named", async () => {
  expect(await (await cached()).bodies("/?a=1&b=2", "/?b=2&a=%31", "/?a=1")).toEqual([1, 1, 2]);
  const { bodies, send } = await cached({ varyByQuery: ["a"], varyByHeader: ["Accept-Language"] });
  expect(await bodies("/?a=1&b=1", "/?a=1&b=2", "/?a[]=2", "/")).toEqual([1, 1, 2, 3]);
  expect(await bodies(having({ "accept-language": "de" }), having({ other: "x" }))).toEqual([4, 3]);
  expect((await send("/")).headers.vary).toBe("accept-language");
});

test.each(["authorization", "cookie", "host"])("callers who differ in %s never share a response", async (name) => {
  const { bodies } = await cached();
  expect(await bodies(having({ [name]: "a" }), having({ [name]: "b" }), "/", having({ [name]: "a" }))).toEqual([
    1, 2, 3, 1,
  ]);
});

test("nor do users who are known by anything else, and a guard still runs on a hit", async () => {
  const known = new Set(["ann", "bob"]);
  const authenticate = ({ request: { headers } }) => ({
    isAuthenticated: known.has(headers.who),
    claims: { sub: headers.who },
  });
  const { bodies, send } = await cached({}, undefined, (app) => app.addAuthentication(authenticate));
  expect(await bodies(having({ who: "ann" }), having({ who: "bob" }), having({ who: "ann" }))).toEqual([1, 2, 1]);
  expect((await send(...having({ who: "ann" }))).headers["cache-control"]).toBe("private");
  known.delete("ann");
  expect((await send(...having({ who: "ann" }))).status).toBe(401);
});

test.each([
  ["sets a cookie", (ctx, runs) => ctx.toOk(runs, { headers: { "Set-Cookie": "a=1" } })],
  ["sets one on the raw response", (ctx, runs) => ctx.response.setHeader("set-cookie", "a=1") && runs],
  ["says no-store", (ctx, runs) => ctx.toOk(runs, { headers: { "cache-control": "no-store" } })],
  ["varies by something else", (ctx, runs) => ctx.toOk(runs, { headers: { vary: "x-tenant" } })],
  ["is no 200", (ctx, runs) => ctx.toResponse(404, runs)],
])("a response that %s is not kept, nor shared by concurrent misses", async (_, answer) => {
  const { send } = await cached(
    {},
    (ctx, runs) => new Promise((resolve) => setTimeout(() => resolve(answer(ctx, runs)), 20)),
  );
  const all = [...(await Promise.all([send("/"), send("/"), send("/")])), await send("/")];
  expect(all.map(({ body }) => body).sort()).toEqual([1, 2, 3, 4]);
});

test("a hit has the handler's headers, and the middleware's own for that request", async () => {
  const answer = (ctx, runs) => ctx.response.setHeader("x-run", runs) && runs;
  const { send } = await cached({}, answer, (app) => app.addLogging());
  const [first, second] = [await send("/"), await send("/")];
  expect(second.headers["x-run"]).toBe("1");
  expect(second.headers["x-request-id"]).not.toBe(first.headers["x-request-id"]);
});

test("a current ETag gets a 304", async () => {
  const { send } = await cached();
  const { etag } = (await send("/")).headers;
  expect(await send(...having({ "if-none-match": `"old", ${etag}` }))).toMatchObject({
    status: 304,
    text: "",
    headers: { etag },
  });
  expect((await send(...having({ "if-none-match": '"old"' }))).status).toBe(200);
});

test("concurrent misses run the handler once", async () => {
  const held = gate();
  let arrived = 0;
  const tags = () => (++arrived === 20 && held.open()) || ["all"];
  const { send } = await cached({ tags: (ctx) => [tags(ctx)].flat().map(() => "all") }, (_, runs) =>
    held.opened.then(() => runs),
  );
  const all = await Promise.all(Array.from({ length: 20 }, () => send("/")));
  expect(new Set(all.map(({ body }) => body))).toEqual(new Set([1]));
});

test("a tag evicts its responses only, even one that was being made", async () => {
  const answer = async (ctx, runs) => {
    if (runs === 4) await ctx.evictCache("c");
    return runs;
  };
  const { app, bodies } = await cached({ tags: (ctx) => [ctx.pathParams.rest] }, answer);
  await bodies("/a", "/b");
  await app.evictCache("a");
  expect(await bodies("/a", "/b", "/c", "/c", "/c")).toEqual([3, 2, 4, 5, 5]);
});

test("the store in memory has a bound", async () => {
  const { bodies } = await cached({ maxBytes: 5000 }, (_, runs) => [runs, "x".repeat(1000)]);
  expect((await bodies("/a", "/b", "/c", "/c", "/a")).map(([runs]) => runs)).toEqual([1, 2, 3, 3, 4]);
});

test("apps that share a Keyv store share responses and evictions", async () => {
  const options = { store: new Keyv(), tags: ["all"] };
  const [one, two] = [await cached(options, () => "óne"), await cached(options, () => "two")];
  const request = having({ host: "api.example.com" });
  expect([...(await one.bodies(request)), ...(await two.bodies(request))]).toEqual(["óne", "óne"]);
  await one.app.evictCache("all");
  expect(await two.bodies(request)).toEqual(["two"]);
});

test("a store that fails costs only the caching", async () => {
  const fail = () => Promise.reject(new Error("down"));
  const { bodies, logs } = await cached({ store: { get: fail, set: fail, delete: fail } });
  expect(await bodies("/", "/")).toEqual([1, 2]);
  expect(logs[0].msg).toBe("The cache's store failed");
});

test("a spec's route keeps its checked response, for each value of its declared headers", async () => {
  let runs = 0;
  const headers = z.object({ "x-tenant": z.string() });
  const get = route({
    method: "GET",
    path: "/",
    headers,
    policies: { cache: "short" },
    responses: { 200: z.object({ runs: z.bigint() }) },
  });
  const setUp = (app) => app.addOutputCache("short", { ttlMs: 60_000 });
  const { client, document } = await serve({ get }, { get: () => ({ runs: BigInt(++runs), secret: 1 }) }, { setUp });
  const seen = [];
  for (const tenant of "aba") seen.push(await client.get({ headers: { "x-tenant": tenant } }));
  expect(seen).toEqual([{ runs: 1n }, { runs: 2n }, { runs: 1n }]);
  expect(Object.keys(document.paths["/"].get.responses)).toContain("304");
});
