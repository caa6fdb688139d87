import { symlinkSync } from "node:fs";
import { SwytchApp } from "swytch";
import { describe, expect, test } from "vitest";
import { createProject } from "../support/project.js";
import { serveApp } from "../support/serve.js";

const project = createProject({
  "secret.txt": "secret",
  "statics-private/secret.txt": "secret",
  "statics/.env": "secret",
  "statics/.git/config": "secret",
  "statics/site.css": "0123456789",
  "statics/images/größe 100%.svg": "<svg/>",
  "statics/missing.html": "<p>Lost</p>",
  "templates/page.mustache": '\uFEFF{{> parts/head}}\r\n{{#items}}<li title="{{.}}">{{.}}</li>{{/items}}{{{trusted}}}',
  "templates/parts/head.html": Buffer.from("\uFEFF<h1>{{title}} é</h1>", "utf16le"),
  "templates/tree.mustache": "{{name}}({{#children}}{{> tree}}{{/children}})",
});
symlinkSync(project.path("secret.txt"), project.path("statics/link.txt"));
const { app, send } = await serveApp(
  (app) => {
    app.addAuthentication(() => ({ isAuthenticated: false }));
    const open = app.mapGroup("").allowAnonymous();
    open.mapGet("/file", async (ctx) => void (await ctx.serveFile(ctx.queryParams.name)));
    open.mapGet("/lost", (ctx) => ctx.serveFile("missing.html", 404));
    open.mapGet("/download", (ctx) => ctx.toFile(project.path("secret.txt"), { fileName: "résumé.txt" }));
    open.mapGet(
      "/page",
      async (ctx) =>
        void (await app.renderTemplate(ctx, ctx.queryParams.key, { title: "<b>", items: ['"&'], trusted: "<hr>" })),
    );
  },
  { contentRoot: project.root, enableStaticFileServer: true },
);
const statics = "/swytchserver/static";

describe("static files", () => {
  test("are served to anyone, with their type, Cache-Control, ETags and ranges", async () => {
    const { headers, text } = await send(`${statics}/site.css`);
    expect([text, headers["content-type"], headers["cache-control"]]).toEqual([
      "0123456789",
      "text/css; charset=utf-8",
      "public, max-age=3600",
    ]);
    expect((await send(`${statics}/site.css`, { headers: { "if-none-match": headers.etag } })).status).toBe(304);
    expect(await send(`${statics}/site.css`, { headers: { range: "bytes=2-4" } })).toMatchObject({
      status: 206,
      text: "234",
    });
    expect(await send(`${statics}/site.css`, { headers: { range: "bytes=20-" } })).toMatchObject({
      status: 416,
      headers: { "content-range": "bytes */10" },
    });
    expect((await send(`${statics}/images/${encodeURIComponent("größe 100%.svg")}`)).text).toBe("<svg/>");
  });

  test.each([
    "none.css",
    "",
    "images",
    "site.css/",
    ".env",
    ".git/config",
    "../secret.txt",
    "images/../../secret.txt",
    "..\\secret.txt",
    "../statics-private/secret.txt",
    project.path("secret.txt"),
    "link.txt",
    "site.css\0",
  ])("%j is a 404", async (name) => {
    for (const path of [
      `${statics}/${encodeURIComponent(name)}`,
      `${statics}/${encodeURI(name)}`,
      `/file?name=${encodeURIComponent(name)}`,
    ]) {
      expect((await send(path)).body).toMatchObject({ status: 404 });
    }
  });

  test("are off unless asked for, and their max-age can be set", async () => {
    const serveWith = async (options) =>
      (await serveApp(() => {}, { contentRoot: project.root, ...options })).send(`${statics}/site.css`);
    expect((await serveWith({})).status).toBe(404);
    expect((await serveWith({ enableStaticFileServer: true, staticFileCacheMaxAge: 5 })).headers["cache-control"]).toBe(
      "public, max-age=5",
    );
  });

  test("an action serves one with any status, or as a download", async () => {
    expect(await send("/file?name=site.css")).toMatchObject({
      status: 200,
      text: "0123456789",
      headers: { "cache-control": "no-cache" },
    });
    expect(await send("/lost", { headers: { range: "bytes=0-1" } })).toMatchObject({
      status: 404,
      text: "<p>Lost</p>",
    });
    expect((await send("/download")).headers["content-disposition"]).toContain("filename*=UTF-8''r%C3%A9sum%C3%A9.txt");
  });
});

describe("templates", () => {
  test("render with partials, escape by default, and load the same however they were saved", async () => {
    expect(await send("/page?key=page")).toMatchObject({
      text: '<h1>&lt;b&gt; é</h1><li title="&quot;&amp;">&quot;&amp;</li><hr>',
      headers: { "content-type": "text/html; charset=utf-8" },
    });
    expect(await app.generateTemplate("tree", { name: "a", children: [{ name: "b", children: [] }] })).toBe("a(b())");
  });

  test("a key cannot name a path", async () => {
    expect((await send("/page?key=../statics/missing")).status).toBe(500);
    await expect(app.generateTemplate("nothing")).rejects.toMatchObject({ code: "SWYTCH_TEMPLATE_MISSING" });
  });

  test("each is read once, on first use", async () => {
    const own = createProject({ "templates/a.mustache": "first", "templates/broken.mustache": "{{#open}}" });
    const lazy = new SwytchApp({ contentRoot: own.root });
    await lazy.start();
    own.write({ "templates/a.mustache": "second" });
    expect(await lazy.generateTemplate("a")).toBe("second");
    own.write({ "templates/a.mustache": "third" });
    expect(await lazy.generateTemplate("a")).toBe("second");
  });

  test.each([
    ["ok\n{{#open}}", 'broken.mustache cannot be read: Unclosed section "open" by line 2'],
    ["{{#a}}{{> gone}}{{/a}}", 'no template "gone", which broken.mustache includes'],
  ])("with precompileTemplates, %j stops start-up", async (source, message) => {
    const contentRoot = createProject({ "templates/broken.mustache": source }).root;
    await expect(new SwytchApp({ contentRoot, precompileTemplates: true }).listen(0)).rejects.toThrow(message);
  });
});
