import { SwytchApp } from "swytch";
import { api, bearer, response, route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { serve } from "../support/serve.js";

const [site, user] = ["https://app.example.com", bearer("user")];
const counted = response({ headers: z.object({ "X-Total": z.int() }) });
const routes = {
  save: route({ method: "PUT", path: "/mine", auth: user, body: z.int(), responses: { 204: counted } }),
  open: route({ method: "GET", path: "/open", policies: { cors: "any" }, responses: { 204: null } }),
  closed: route({ method: "GET", path: "/closed", policies: { cors: false }, responses: { 204: null } }),
};
const { send } = await serve(
  api({ title: "T", version: "1", policies: { cors: "site" }, routes }),
  {
    save: (ctx) => (ctx.body ? ctx.toNoContent({ headers: { "X-Total": 1 } }) : ctx.missing()),
    open() {},
    closed() {},
  },
  {
    setUp(app) {
      app
        .addCors("site", { origins: ["HTTPS://App.Example.com:443/"], credentials: true })
        .addCors("any", { origins: "*" });
      app.addAuthentication(user, (_, token) => ({ isAuthenticated: token === "t" }));
      app.addMiddleware((ctx) => (ctx.request.url === "/early" ? ctx.missing() : undefined));
    },
  },
);
const allowed = ({ headers }) => headers["access-control-allow-origin"];
const save = (json, more) => ({ method: "PUT", json, headers: { origin: site, authorization: "Bearer t", ...more } });
const preflight = (path, method, origin = site) =>
  send(path, {
    method: "OPTIONS",
    headers: { origin, "access-control-request-method": method, "access-control-request-headers": "authorization" },
  });

test("a preflight is answered ahead of the guard, by the policy of the route that it asks about", async () => {
  expect(await preflight("/mine", "PUT")).toMatchObject({
    status: 204,
    headers: {
      "access-control-allow-origin": site,
      "access-control-allow-credentials": "true",
      "access-control-allow-methods": "PUT",
      "access-control-allow-headers": "authorization",
      "access-control-max-age": "600",
    },
  });
  const others = [
    preflight("/open", "GET", "https://x.test"),
    preflight("/closed", "GET"),
    preflight("/mine", "PUT", "https://x.test"),
  ];
  expect((await Promise.all(others)).map(allowed)).toEqual(["*", undefined, undefined]);
});

test("scripts may read the headers that the route declares", async () => {
  expect((await send("/mine", save(1))).headers["access-control-expose-headers"]).toMatch(/retry-after.*x-total/);
});

test.each([
  [400, "/mine", save("text")],
  [400, "/%E0", save(1)],
  [401, "/mine", save(1, { authorization: "" })],
  [404, "/nowhere", save(1)],
  [405, "/mine", { headers: { origin: site } }],
  [500, "/mine", save(0)],
  [500, "/early", save(1)],
])("a %i at %s has the headers too", async (status, path, init) => {
  const answer = await send(path, init);
  expect([answer.status, allowed(answer), answer.headers.vary]).toEqual([status, site, "Origin"]);
});

test.each([`${site}.evil.test`, "http://app.example.com", "null"])("%s is not allowed", async (origin) => {
  expect(allowed(await send("/mine", save(1, { origin })))).toBeUndefined();
});

test("a response to no origin still varies by it", async () => {
  expect([(await send("/open")).headers.vary, (await send("/closed")).headers.vary]).toEqual(["Origin", undefined]);
});

test.each([
  [{ origins: "*", credentials: true }, "credentials cannot go with"],
  [{ origins: ["example.com"] }, "an origin such as"],
  [{ origins: ["https://*.example.com"] }, "an origin such as"],
])("%j stops the start", async (options, message) => {
  await expect(new SwytchApp().addCors("x", options).withPolicies({ cors: "x" }).start()).rejects.toThrow(message);
});
