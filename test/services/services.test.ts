import { HttpError, SwytchApp, service } from "swytch";
import { expect, test, vi } from "vitest";
import { serveApp } from "../support/serve.js";

const [One, Each, Fresh] = [service("One"), service("Each"), service("Fresh")];

test("each lifetime builds as often as it says, and ends newest first", async () => {
  let count = 0;
  const ended = [];
  const make = (name) => () => {
    const id = `${name}${++count}`;
    return { id, [Symbol.asyncDispose]: async () => ended.push(id) };
  };
  const { app, send } = await serveApp((app) => {
    app.addSingleton(One, make("one")).addScoped(Each, make("each")).addTransient(Fresh, make("fresh"));
    app.mapGet("/", (ctx) => [One, One, Each, Each, Fresh, Fresh].map((key) => ctx.get(key).id).join(" "));
  });
  expect((await send("/")).text).toBe("one1 one1 each2 each2 fresh3 fresh4");
  await vi.waitFor(() => expect(ended).toEqual(["fresh4", "fresh3", "each2"]));
  expect((await send("/")).text).toBe("one1 one1 each5 each5 fresh6 fresh7");
  await app.stop();
  expect(ended.slice(3)).toEqual(["fresh7", "fresh6", "each5", "one1"]);
});

test("a class is its own key, and a scoped service can be built from the request", async () => {
  class Store {
    rows = { acme: 3 };
  }
  const { send } = await serveApp((app) => {
    app.addSingleton(Store).addScoped(Each, ({ ctx, get }) => {
      const tenant = ctx.request.headers["x-tenant"];
      if (!tenant) throw new HttpError(400, "Name a tenant");
      return get(Store).rows[tenant];
    });
    app.mapGet("/", (ctx) => ctx.get(Each));
  });
  expect((await send("/", { headers: { "x-tenant": "acme" } })).body).toBe(3);
  expect((await send("/")).status).toBe(400);
});

test("a request that throws still ends its services, and one that fails to end is logged", async () => {
  const dispose = vi.fn();
  const { send, logs } = await serveApp((app) => {
    app.addScoped(Each, async () => "connection", { dispose });
    app.addScoped(Fresh, () => ({ [Symbol.dispose]: () => Promise.reject(new Error("stuck")) }));
    app.mapGet("/", async (ctx) => Promise.reject(new Error(`${await ctx.get(Each)} ${typeof ctx.get(Fresh)}`)));
  });
  expect((await send("/")).status).toBe(500);
  await vi.waitFor(() => expect(logs.map(({ err }) => err.message)).toEqual(["connection object", "stuck"]));
  expect(dispose.mock.calls).toEqual([["connection"]]);
});

test("an asynchronous singleton that failed is built again", async () => {
  const connect = vi.fn().mockRejectedValueOnce(new Error("down")).mockResolvedValue("up");
  const app = new SwytchApp().addSingleton(One, () => connect());
  await expect(app.get(One)).rejects.toThrow("down");
  expect([await app.get(One), await app.get(One), connect.mock.calls.length]).toEqual(["up", "up", 2]);
});

const needs = (key) => (scope) => scope.get(key);

test.each([
  ["SWYTCH_SERVICE_MISSING", "Each, which One needs, is not registered", (app) => app.addSingleton(One, needs(Each))],
  [
    "SWYTCH_SERVICE_CYCLE",
    "One -> Each -> Fresh -> One",
    (app) => app.addScoped(One, needs(Each)).addScoped(Each, needs(Fresh)).addTransient(Fresh, needs(One)),
  ],
  [
    "SWYTCH_SERVICE_CAPTIVE",
    "The singleton One cannot hold the scoped service Each",
    (app) =>
      app
        .addSingleton(One, needs(Fresh))
        .addTransient(Fresh, needs(Each))
        .addScoped(Each, () => 1),
  ],
  ["SWYTCH_SERVICE_NO_REQUEST", "One asked for a request", (app) => app.addSingleton(One, (scope) => scope.ctx)],
])("%s names the services", async (code, message, register) => {
  const { send, logs } = await serveApp((app) => register(app).mapGet("/", (ctx) => ctx.get(One)));
  expect((await send("/")).status).toBe(500);
  expect(logs[0].err).toMatchObject({ code, message: expect.stringContaining(message) });
});

test("a scope serves work outside a request, until it is disposed of", async () => {
  const app = new SwytchApp().addScoped(Each, () => ({}));
  expect(() => app.get(Each)).toThrow("The app itself cannot hold the scoped service Each");
  expect(() => app.addSingleton(Each, () => 1)).toThrow("Each is already registered");
  const scope = app.createScope();
  expect(scope.get(Each)).toBe(scope.get(Each));
  await scope.dispose();
  expect(() => scope.get(Each)).toThrow("after its scope ended");
});
