import { once } from "node:events";
import { request } from "node:http";
import express from "express";
import session from "express-session";
import { api, Problem, route } from "swytch/contract";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { gate } from "../support/gate.js";
import { send, serve, serveApp, stopLater } from "../support/serve.js";

describe("the cache", () => {
  const cached = (handler, setUp = () => {}) =>
    serveApp((app) => {
      app.addOutputCache("all", { ttlMs: 60_000 }).withPolicies({ cache: "all" });
      setUp(app);
      app.mapGet("/", handler);
    });

  test("gives no visitor the page of another's new session", async () => {
    const { send } = await cached(
      async ({ request }) => {
        request.session.seen = true;
        return request.sessionID;
      },
      (app) => app.use(session({ secret: "s", resave: false, saveUninitialized: false })),
    );
    const pages = [...(await Promise.all([send("/"), send("/")])), await send("/")];
    expect(new Set(pages.map(({ text }) => text)).size).toBe(3);
  });

  test.each(["Origin", "Accept-Encoding"])("keeps nothing whose handler varies it by %s", async (name) => {
    const { send } = await cached((ctx) =>
      ctx.toOk(ctx.request.headers[name.toLowerCase()], { headers: { vary: name } }),
    );
    await send("/", { headers: { [name]: "a" } });
    expect((await send("/", { headers: { [name]: "b" } })).text).toBe("b");
  });

  test("sees a Vary that the handler appends to a middleware's list", async () => {
    let runs = 0;
    const { send } = await cached(
      (ctx) => ctx.response.appendHeader("vary", "X-Team") && ++runs,
      (app) => app.addMiddleware((ctx) => ctx.response.setHeader("vary", ["A", "B"])),
    );
    expect([(await send("/")).body, (await send("/")).body]).toEqual([1, 2]);
  });

  test("serves each origin and encoding from one entry", async () => {
    const handler = vi.fn(() => "x".repeat(2000));
    const { send } = await cached(handler, (app) =>
      app.addCors("any", { origins: () => true }).withPolicies({ cors: "any", compression: true }),
    );
    await send("/", { headers: { origin: "https://a.test", "accept-encoding": "gzip" } });
    const { headers, text } = await send("/", { headers: { origin: "https://b.test" } });
    expect([headers["access-control-allow-origin"], text.length]).toEqual(["https://b.test", 2000]);
    expect(handler).toHaveBeenCalledOnce();
  });

  test("gives no GET the body that was made for a HEAD", async () => {
    const { send } = await cached(({ request }) => (request.method === "HEAD" ? "" : "whole"));
    await send("/", { method: "HEAD" });
    expect((await send("/")).text).toBe("whole");
  });

  test("is bypassed for callers whom it cannot tell apart", async () => {
    const { send } = await cached(
      (ctx) => ctx.request.headers["x-key"],
      (app) => app.addAuthentication(() => ({ isAuthenticated: true })),
    );
    await send("/", { headers: { "x-key": "ann" } });
    expect((await send("/", { headers: { "x-key": "bob" } })).text).toBe("bob");
  });

  test("lets a filter call next twice", async () => {
    const twice = (_ctx, next) => next().then(next);
    const { send } = await cached(
      () => "ok",
      (app) => app.addFilter(twice),
    );
    expect((await send("/")).text).toBe("ok");
  });
});

const post = (more) => route({ method: "POST", path: "/", responses: { 200: z.int() }, ...more });
const keyed = { method: "POST", headers: { "idempotency-key": "k" } };

describe("an idempotency key", () => {
  test("is refused and replayed in the API's own error format", async () => {
    const errors = { body: z.object({ code: z.int() }), fromProblem: ({ status }) => ({ code: status }) };
    const routes = { pay: post({ idempotent: true, body: z.int(), responses: { 200: z.int(), 404: Problem } }) };
    const pay = vi.fn((ctx) => ctx.toNotFound());
    const { send } = await serve(api({ title: "Shop", version: "1.0.0", errors, routes }), { pay });
    const answerTo = async (body, key = "k") =>
      (await send("/", { body, headers: { "content-type": "application/json", "idempotency-key": key } })).body;
    expect([await answerTo("1"), await answerTo("1")]).toEqual([{ code: 404 }, { code: 404 }]);
    expect([await answerTo("2"), await answerTo("1", "k".repeat(999))]).toEqual([{ code: 422 }, { code: 400 }]);
    expect(pay).toHaveBeenCalledOnce();
  });

  test.each([
    ["a bare value", { 200: z.int() }, () => 7, [200, "7", "application/json; charset=utf-8"]],
    ["nothing", { 204: null }, () => {}, [204, "", undefined]],
    ["a reply", { 204: null }, (ctx) => ctx.toNoContent(), [204, "", undefined]],
  ])("keeps %s that the handler gave after the 504", async (_, responses, answer, expected) => {
    const held = gate();
    const pay = vi.fn((ctx) => held.opened.then(() => answer(ctx)));
    const routes = { pay: post({ idempotent: true, policies: { timeoutMs: 200 }, responses }) };
    const { send } = await serve(routes, { pay }, { setUp: (app) => app.addLogging() });
    expect((await send("/", keyed)).status).toBe(504);
    held.open();
    const { status, text, headers } = await send("/", keyed);
    expect([status, text, headers["content-type"]]).toEqual(expected);
    expect(pay).toHaveBeenCalledOnce();
  });

  test.each(["addFilter", "addMiddleware"])("still belongs to a caller who left during a wait in %s", async (add) => {
    const [entered, pay] = [gate(), vi.fn(() => 1)];
    const firstWaits = vi.fn().mockImplementationOnce((ctx) => entered.open() ?? once(ctx.signal, "abort"));
    const setUp = (app) => app[add]((ctx) => firstWaits(ctx));
    const { url, send } = await serve({ pay: post({ idempotent: true }) }, { pay }, { setUp });
    const first = request(url, keyed).on("error", () => {});
    first.end();
    await entered.opened;
    first.destroy();
    await vi.waitUntil(() => pay.mock.calls.length === 1);
    expect((await send("/", keyed)).headers["idempotent-replayed"]).toBe("true");
  });

  test("is a 422 under another mount path", async () => {
    const { app } = await serve({ pay: post({ idempotent: true }) }, { pay: () => 1 });
    const server = express().use("/:shop", app.handler).listen(0, "127.0.0.1");
    await once(server, "listening");
    stopLater(() => server.close());
    const url = `http://127.0.0.1:${server.address().port}`;
    expect([(await send(url, "/a", keyed)).status, (await send(url, "/b", keyed)).status]).toEqual([200, 422]);
  });
});

describe("after a timeout", () => {
  /** Sends `start`, and `rest` only once the 504 has come. Resolves with the app's log when it has stopped. */
  async function sendSlowly(body, type, start, rest, handler) {
    const { app, url, logs } = await serve({ add: post({ body, policies: { timeoutMs: 100 } }) }, { add: handler });
    const outgoing = request(url, { method: "POST", headers: { "content-type": type } }).on("error", () => {});
    outgoing.write(start);
    const [response] = await once(outgoing, "response");
    expect(response.statusCode).toBe(504);
    outgoing.end(rest);
    await app.stop({ timeoutMs: 10_000 });
    return logs;
  }

  test("a body that then arrives starts no handler", async () => {
    const handler = vi.fn(() => 1);
    expect(await sendSlowly(z.array(z.int()), "application/json", "[1", "]", handler)).toEqual([]);
    expect(handler).not.toHaveBeenCalled();
  });

  test("an upload that was under way is cleaned up, and does not hold up the stop", async () => {
    const start = `--b\r\ncontent-disposition: form-data; name="file"; filename="a"\r\n\r\n${"x".repeat(200_000)}`;
    const body = z.object({ file: z.file() });
    expect(await sendSlowly(body, "multipart/form-data; boundary=b", start, "\r\n--b--\r\n", () => 1)).toEqual([]);
  });

  test("the handler keeps its services and its place until it ends", async () => {
    const [held, steps] = [gate(), []];
    class Work {
      [Symbol.dispose] = () => steps.push("disposed");
    }
    const { send } = await serveApp((app) => {
      app.addScoped(Work).addRateLimit("one", { type: "concurrency", limit: 1 });
      const slow = (ctx) => ctx.get(Work) && held.opened.then(() => steps.push("ended"));
      app.mapGet("/", slow).withPolicies({ timeoutMs: 30, rateLimit: "one" });
    });
    expect([(await send("/")).status, (await send("/")).status]).toEqual([504, 429]);
    held.open();
    await vi.waitFor(() => expect(steps).toEqual(["ended", "disposed"]));
  });
});
