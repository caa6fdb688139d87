import { once } from "node:events";
import express from "express";
import { SwytchApp, validateBasicAuthScheme } from "swytch";
import { api, basic, group, route } from "swytch/contract";
import { expect, test } from "vitest";
import { swytch } from "../support/compile.js";
import { createProject, specSource } from "../support/project.js";
import { generated, send, serveApp, stopLater } from "../support/serve.js";

const ping = route({ method: "GET", path: "/ping", responses: { 204: null } });
const routes = { v1: group({ prefix: "/v1", version: "v1" }, { ping }) };
const project = await generated(api({ title: "Zoë's", version: "1", routes }));
const folder = project.path("generated");

test("one call serves the page, its assets and each document, also in a guarded app", async () => {
  const { send } = await serveApp((app) =>
    app.addAuthentication(() => ({ isAuthenticated: false })).mapDocs({ folder }),
  );
  expect((await send("/openapi.json")).text).toBe(project.read("generated/openapi.json"));
  expect((await send("/openapi.v1.json")).body.info.title).toBe("Zoë's v1");
  for (const page of ["/docs", "/docs/"]) {
    const links = [...(await send(page)).text.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map((match) => match[1]);
    expect(links.length).toBeGreaterThan(4);
    for (const link of links) expect((await send(new URL(link, `http://here${page}`).pathname)).status, link).toBe(200);
  }
  expect((await send("/docs/../package.json")).status).toBe(404);
});

test("the docs can be guarded and moved", async () => {
  const staff = basic("staff");
  const { send } = await serveApp((app) => {
    app.addAuthentication(staff, (ctx) => validateBasicAuthScheme(ctx, "a:b"));
    app.mapDocs({ folder, path: "/inner/reference" }).requireAuthorization(staff);
  });
  for (const path of ["/inner/reference", "/inner/reference/documents.js", "/openapi.json"]) {
    expect((await send(path)).status).toBe(401);
    expect((await send(path, { headers: { authorization: `Basic ${btoa("a:b")}` } })).status).toBe(200);
  }
});

test("under Express, the document names the mount path", async () => {
  const app = new SwytchApp();
  app.mapDocs({ folder });
  const server = express().use("/shop", app.handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  stopLater(() => server.close());
  const { body } = await send(`http://127.0.0.1:${server.address().port}`, "/shop/openapi.json");
  expect(body.servers).toEqual([{ url: "/shop" }]);
});

test("a missing document is named at once", () => {
  expect(() => new SwytchApp().mapDocs({ folder: project.path("spec") })).toThrow(
    /no readable openapi.json.*swytch gen/,
  );
});

test("docs and sdk remove none of gen's files, overwrite none of the author's, and refuse what npm would", async () => {
  const own = createProject({
    "spec/index.ts": specSource('ping: route({ method: "GET", path: "/", responses: { 204: null } })'),
    "package.json": '{ "name": "mine" }',
  });
  await own.generate();
  const before = own.snapshot();
  const [site, clash, name, version] = await Promise.all([
    swytch(own, "docs", "--out", "generated"),
    swytch(own, "sdk", "--out", "."),
    swytch(own, "sdk", "--name", "Not A Name"),
    swytch(own, "sdk", "--package-version", "v2"),
  ]);
  expect([site, clash, name, version].map(({ code }) => code)).toEqual([0, 1, 1, 1]);
  expect(clash.stderr).toContain("package.json  this file is in the way");
  expect(name.stderr + version.stderr).toMatch(/--name[\s\S]*--package-version/);
  expect(own.snapshot()).toMatchObject({ ...before, "generated/index.html": expect.stringContaining("<html") });
});
