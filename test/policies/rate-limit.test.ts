import { SwytchApp } from "swytch";
import { api, bearer, group, route } from "swytch/contract";
import { afterEach, describe, expect, test, vi } from "vitest";
import { gate } from "../support/gate.js";
import { faultsOf, projectOf } from "../support/project.js";
import { serve, serveApp } from "../support/serve.js";

/** An app with one limited route, and a clock that only the test moves. */
async function limited(options, appOptions) {
  let now = 1_000_000;
  const served = await serveApp((app) => {
    app.addRateLimit("test", options);
    app.mapGet("/", () => "ok").withPolicies({ rateLimit: "test" });
    app.mapGet("/free", () => "ok");
  }, appOptions);
  vi.spyOn(performance, "now").mockImplementation(() => now);
  const statuses = async (count, afterMs = 0, headers = {}) => {
    now += afterMs;
    const seen = [];
    for (let left = count; left > 0; left--) seen.push((await served.send("/", { headers })).status);
    return seen;
  };
  return { ...served, statuses };
}
afterEach(() => vi.restoreAllMocks());

test("a fixed window refuses until it ends, and says for how long", async () => {
  const { statuses, send } = await limited({ type: "fixedWindow", limit: 2, windowMs: 10_000 });
  expect([await statuses(1), await statuses(2, 7500)]).toEqual([[200], [200, 429]]);
  expect(await send("/")).toMatchObject({ headers: { "retry-after": "3" }, body: { status: 429 } });
  expect((await send("/free")).status).toBe(200);
  expect(await statuses(3, 2500)).toEqual([200, 200, 429]);
});

test("a sliding window frees each request a window after it came", async () => {
  const { statuses } = await limited({ type: "slidingWindow", limit: 2, windowMs: 10_000 });
  expect([await statuses(1), await statuses(2, 7000)]).toEqual([[200], [200, 429]]);
  expect([await statuses(2, 3000), await statuses(1, 6999), await statuses(2, 1)]).toEqual([
    [200, 429],
    [429],
    [200, 429],
  ]);
});

test("a token bucket allows a burst, then its rate, and saves up no more than the burst", async () => {
  const { statuses } = await limited({ type: "tokenBucket", limit: 1, windowMs: 1000, burst: 3 });
  expect(await statuses(4)).toEqual([200, 200, 200, 429]);
  expect([await statuses(1, 999), await statuses(2, 2)]).toEqual([[429], [200, 429]]);
  expect(await statuses(4, 60_000)).toEqual([200, 200, 200, 429]);
});

describe("keys", () => {
  const once = { type: "fixedWindow", limit: 1, windowMs: 60_000 };
  const each = async (statuses, name, values) => {
    const seen = [];
    for (const value of values) seen.push(...(await statuses(1, 0, { [name]: value })));
    return seen;
  };

  test("a forwarded address counts only from a trusted proxy, and an IPv6 /64 as one", async () => {
    const addresses = ["192.0.2.1", "192.0.2.2", "2001:db8::1", "2001:DB8:0:0:ffff::2", "2001:db8:0:1::1"];
    const trusting = await limited(once, { trustedProxies: ["loopback"] });
    expect(await each(trusting.statuses, "x-forwarded-for", addresses)).toEqual([200, 200, 200, 429, 200]);
    expect(await each((await limited(once)).statuses, "x-forwarded-for", addresses)).toEqual([200, 429, 429, 429, 429]);
  });

  test("only maxKeys are remembered", async () => {
    const { statuses } = await limited({ ...once, maxKeys: 2, key: (ctx) => ctx.request.headers.tenant });
    expect(await each(statuses, "tenant", [..."aabcca"])).toEqual([200, 429, 200, 200, 429, 200]);
  });
});

test("a queue is served oldest first, has a bound, and forgets a caller who leaves", async () => {
  const [order, arrived, held] = [[], [], gate()];
  const { url } = await serveApp((app) => {
    const key = (ctx) => arrived.push(ctx) && "all";
    app.addRateLimit("one", { type: "concurrency", limit: 1, queue: 3, key }).withPolicies({ rateLimit: "one" });
    app.mapGet("/{name}", (ctx) => order.push(ctx.pathParams.name) && held.opened);
  });
  const leaving = new AbortController();
  const calls = [];
  const call = async (name, signal) => {
    calls.push(
      fetch(`${url}/${name}`, { signal }).then(
        ({ status }) => status,
        () => "left",
      ),
    );
    await vi.waitUntil(() => arrived.length === calls.length, { interval: 5 });
  };
  for (const name of "abcde") await call(name, name === "c" ? leaving.signal : undefined);
  leaving.abort();
  await vi.waitUntil(() => arrived[2].signal.aborted);
  await call("f");
  expect(order).toEqual(["a"]);
  held.open();
  expect([await Promise.all(calls), order.join("")]).toEqual([[204, 204, "left", 204, 429, 204], "abdf"]);
});

test("a queued request is let in when its window comes", async () => {
  const { send } = await serveApp((app) => {
    app
      .addRateLimit("slow", { type: "fixedWindow", limit: 1, windowMs: 60, queue: 5 })
      .withPolicies({ rateLimit: "slow" });
    app.mapGet("/", () => performance.now());
  });
  const times = (await Promise.all([send("/"), send("/"), send("/")])).map(({ body }) => body);
  expect(Math.max(...times) - Math.min(...times)).toBeGreaterThan(60);
});

test("a place is given back when the handler throws", async () => {
  const { send } = await serveApp((app) => {
    app.addRateLimit("one", { type: "concurrency", limit: 1 }).withPolicies({ rateLimit: "one" });
    app.mapGet("/", () => Promise.reject(new Error("no")));
  });
  expect([(await send("/")).status, (await send("/")).status]).toEqual([500, 500]);
});

test("a rejection of your own still says when to come back", async () => {
  const onRejected = (ctx, { retryAfterMs }) => ctx.toResponse(503, { retryAfterMs });
  const { statuses, send } = await limited({ type: "fixedWindow", limit: 1, windowMs: 1500, onRejected });
  await statuses(1);
  expect(await send("/")).toMatchObject({ status: 503, body: { retryAfterMs: 1500 }, headers: { "retry-after": "2" } });
});

describe("in a spec", () => {
  const get = (path, policies) => route({ method: "GET", path, policies, responses: { 204: null } });
  const user = bearer("user");
  const routes = {
    mine: group(
      { auth: user, policies: { rateLimit: "user" } },
      { a: get("/a"), b: get("/b"), free: get("/free", { rateLimit: false }) },
    ),
  };

  test("a group shares a limit by user, failed logins count, and the document and the SDK know of it", async () => {
    const setUp = (app) => {
      app.addAuthentication(user, (_, token) => ({ isAuthenticated: token !== "wrong", claims: { sub: token[0] } }));
      app.addRateLimit("user", { type: "fixedWindow", limit: 2, windowMs: 3_600_000, key: "user" });
    };
    const { sdk, url, document, logs } = await serve(routes, { mine: { a() {}, b() {}, free() {} } }, { setUp });
    const results = [];
    for (const call of "a ann1,b ann2,a ann3,free ann1,a bob,a wrong,b wrong,a wrong".split(",")) {
      const [name, token] = call.split(" ");
      results.push(await sdk.createClient({ baseUrl: url, auth: { user: token } }).mine[name].result());
    }
    expect(results.map(({ status }) => status)).toEqual([204, 204, 429, 204, 204, 401, 401, 429]);
    expect(results[2].headers.retryAfter).toBeGreaterThan(3000);
    expect(document.paths["/a"].get.responses[429].headers).toHaveProperty("Retry-After");
    expect([document.paths["/free"].get.responses[429], logs]).toEqual([undefined, []]);
  });

  test("a limit from code that the document lacks is logged", async () => {
    const setUp = (app) =>
      app.addRateLimit("all", { type: "concurrency", limit: 9 }).withPolicies({ rateLimit: "all" });
    const { logs } = await serve({ a: get("/a") }, { a() {} }, { setUp });
    expect(logs).toMatchObject([{ msg: expect.stringContaining("lets a answer 429") }]);
  });

  test("a misspelt policy is a fault", async () => {
    const spec = api({ title: "T", version: "1", routes: { a: get("/a", { ratelimit: "x", timeoutMs: -1 }) } });
    const problems = (await faultsOf(projectOf(spec))).map(({ problem }) => problem);
    expect(problems).toEqual([
      expect.stringContaining("has no ratelimit"),
      expect.stringContaining("timeoutMs must be"),
    ]);
  });
});

test.each([
  [(app) => app, "GET / needs the rate limit x"],
  [(app) => app.addRateLimit("x", { type: "fixedWindow", limit: 1, window: 5 }), /windowMs.*"window"/],
  [(app) => app.addRateLimit("x", { type: "fixedWindow", limit: 1, windowMs: 1000, store: "postgres" }), "No postgres"],
  [(app) => app.addRateLimit("x", { type: "tokenBucket", limit: 1, windowMs: 5, store: "postgres" }), '"store"'],
])("start-up names a policy that is missing or wrong (%#)", async (register, message) => {
  const app = register(new SwytchApp().withPolicies({ rateLimit: "x" }));
  app.mapGet("/", () => {});
  await expect(app.start()).rejects.toThrow(message);
});
