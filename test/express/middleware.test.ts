import { gunzipSync } from "node:zlib";
import compression from "compression";
import cookieParser from "cookie-parser";
import cors from "cors";
import express from "express";
import { rateLimit } from "express-rate-limit";
import session from "express-session";
import helmet from "helmet";
import morgan from "morgan";
import multer from "multer";
import { Passport } from "passport";
import { Strategy } from "passport-local";
import { describe, expect, test, vi } from "vitest";
import { serveApp } from "../support/serve.js";

const behind = (middleware, handler = () => "ok") =>
  serveApp((app) => app.use(...[middleware].flat()).addAction("GET,POST", "/", handler));
const cookieOf = ({ headers }) => ({ cookie: headers["set-cookie"][0].split(";")[0] });
const sessions = () => session({ secret: "for tests", resave: false, saveUninitialized: false });

test("cors answers a preflight and marks an error", async () => {
  const { send } = await behind(cors({ origin: "https://a.test" }));
  const headers = { "access-control-allow-origin": "https://a.test" };
  expect(await send("/", { method: "OPTIONS" })).toMatchObject({ status: 204, headers });
  expect(await send("/unknown")).toMatchObject({ status: 404, headers });
});

test("helmet sets its headers, and Express adds none", async () => {
  const { headers } = await (await behind(helmet())).send("/");
  expect([headers["x-frame-options"], headers["x-powered-by"]]).toEqual(["SAMEORIGIN", undefined]);
});

test("morgan logs an action's status and length", async () => {
  const write = vi.fn();
  await (
    await behind(morgan(":method :url :status :res[content-length]", { stream: { write } }), (ctx) =>
      ctx.toCreated("four"),
    )
  ).send("/?a=1");
  await vi.waitFor(() => expect(write.mock.calls).toEqual([["GET /?a=1 201 4\n"]]));
});

test("compression squeezes a reply and a long stream, and holds no event back", async () => {
  const big = "x".repeat(300_000);
  async function* pieces() {
    for (let count = 0; count < 4; count++) yield big;
  }
  async function* ticks(signal) {
    yield { event: "tick", data: 1 };
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
  }
  const answers = {
    text: () => big,
    stream: (ctx) => ctx.toStream(pieces(), { mediaType: "text/plain" }),
    events: (ctx) => ctx.toEvents(ticks(ctx.signal)),
  };
  const { send, url } = await behind(compression(), (ctx) => answers[ctx.queryParams.as](ctx));
  const unzipped = async (as) =>
    gunzipSync((await send(`/?as=${as}`, { headers: { "accept-encoding": "gzip" } })).bytes).length;
  expect([await unzipped("text"), await unzipped("stream")]).toEqual([300_000, 1_200_000]);
  const reader = (await fetch(`${url}/?as=events`)).body.getReader();
  expect(Buffer.from((await reader.read()).value).toString()).toContain("event: tick");
  await reader.cancel();
});

test("cookie-parser fills the request, and Express's own methods work on the response", async () => {
  const { send } = await behind(cookieParser("key"), (ctx) => {
    ctx.response.cookie("a", "1");
    return ctx.toOk(ctx.request.cookies, { headers: { "set-cookie": "b=2" } });
  });
  expect(await send("/", { headers: { cookie: "x=y" } })).toMatchObject({
    body: { x: "y" },
    headers: { "set-cookie": ["a=1; Path=/", "b=2"] },
  });
});

test("express-session keeps a count", async () => {
  const { send } = await behind(
    sessions(),
    ({ request }) => Object.assign(request.session, { count: (request.session.count ?? 0) + 1 }).count,
  );
  expect((await send("/", { headers: cookieOf(await send("/")) })).body).toBe(2);
});

test("express-rate-limit refuses the third call, by the address that Express trusts", async () => {
  const { send, app } = await behind(rateLimit({ windowMs: 60_000, limit: 2 }));
  app.express.set("trust proxy", "loopback");
  const from = async (address) => (await send("/", { headers: { "x-forwarded-for": address } })).status;
  expect([await from("192.0.2.1"), await from("192.0.2.1"), await from("192.0.2.1"), await from("192.0.2.2")]).toEqual([
    200, 200, 429, 200,
  ]);
});

test("multer reads an upload for an action", async () => {
  const { url } = await behind(
    multer().single("file"),
    ({ request }) => `${request.file.originalname} ${request.file.buffer} ${request.body.caption}`,
  );
  const body = new FormData();
  body.append("caption", "hi");
  body.append("file", new File(["content"], "a.txt"));
  expect(await (await fetch(url, { method: "POST", body })).text()).toBe("a.txt content hi");
});

test("passport logs in on a router, and its session authenticates an action", async () => {
  const passport = new Passport().use(
    new Strategy((name, password, done) => done(null, password === "right" && { name })),
  );
  passport.serializeUser((user, done) => done(null, user.name));
  passport.deserializeUser((name, done) => done(null, { name }));
  const router = express
    .Router()
    .post("/login", express.json(), passport.authenticate("local"), (_request, response) => response.sendStatus(204));
  const { send } = await serveApp((app) => {
    app.use(sessions(), passport.session()).use("/auth", router);
    app.addAuthentication(({ request }) => ({ isAuthenticated: request.isAuthenticated(), claims: request.user }));
    app.mapGet("/me", (ctx) => ctx.user);
  });
  const login = (password) => send("/auth/login", { json: { username: "ann", password } });
  expect([(await login("wrong")).status, (await send("/me")).status]).toEqual([401, 401]);
  expect((await send("/me", { headers: cookieOf(await login("right")) })).body).toEqual({ name: "ann" });
});

test("Express and native middleware run in the order added", async () => {
  const steps = [];
  const step = (name) => (request, _response, next) => next(void steps.push(`${name} ${request.path}`));
  const { send } = await serveApp((app) => {
    app
      .use(step("first"))
      .addMiddleware(() => steps.push("native"))
      .use("/a", [step("second")])
      .use("/b", step("never"));
    app.mapGet("/a/x", (ctx) => ctx.link("x")).withName("x");
  });
  expect((await send("/a/x")).text).toBe("/a/x");
  expect(steps).toEqual(["first /a/x", "native", "second /x"]);
});

describe("errors", () => {
  const fail = () => Promise.reject(new Error("boom"));

  test("an Express error handler gets those of actions and of earlier middleware, once", async () => {
    const seen = [];
    const { send } = await serveApp((app) => {
      app.use("/middleware", fail).use((error, request, _response, next) => next(seen.push(request.url) && error));
      app.addMiddleware(() => {}).mapGet("/action", fail);
      app.use((error, _request, response, _next) => response.status(418).json({ said: error.message }));
    });
    for (const path of ["/action", "/middleware"])
      expect(await send(path)).toMatchObject({ status: 418, body: { said: "boom" } });
    expect(seen).toEqual(["/action", "/middleware"]);
  });

  test("without one, a middleware's 4xx is a problem and anything else a logged 500", async () => {
    const { send, logs } = await serveApp((app) => {
      app.use(express.json()).use("/broken", fail);
      app.mapGet("/upstream", () => Promise.reject(Object.assign(new Error("theirs"), { status: 404 })));
    });
    expect((await send("/", { body: "{", headers: { "content-type": "application/json" } })).body).toMatchObject({
      status: 400,
    });
    expect([(await send("/broken")).status, (await send("/upstream")).status, logs.length]).toEqual([500, 500, 2]);
  });

  test.each([
    [{ status: 401, headers: { "WWW-Authenticate": "Basic", "Content-Encoding": "gzip" } }, 401, "Basic"],
    [{ status: "fail", statusCode: 404 }, 404, undefined],
    [{ status: 200, statusCode: 409, headers: null }, 409, undefined],
  ])("the status and headers of %j are read as Express reads them", async (fields, status, challenge) => {
    const { send } = await behind((_request, _response, next) => next(Object.assign(new Error("No"), fields)));
    const response = await send("/");
    expect([response.status, response.headers["www-authenticate"]]).toEqual([status, challenge]);
    expect(response.headers["content-encoding"]).toBeUndefined();
  });
});
