import { once } from "node:events";
import { createServer } from "node:http";
import express5 from "express";
import express4 from "express-4";
import { bearer, binary, events, form, group, Problem, response, route, text } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { createProject } from "../support/project.js";
import { send, serve, stopLater } from "../support/serve.js";

const user = bearer("user");
const Note = z.object({ id: z.bigint(), at: z.date(), tags: z.array(z.string()) });
const Signup = z.object({ age: z.int(), tags: z.array(z.string()), address: z.object({ city: z.string() }) });
const post = (path, body, reply) => route({ method: "POST", path, body, responses: { 200: reply } });
const notes = group(
  { prefix: "/notes" },
  {
    get: route({
      method: "GET",
      path: "/{id}",
      params: z.object({ id: z.string() }),
      query: z.object({ tag: z.array(z.string()) }),
      responses: { 200: z.array(z.string()), 404: Problem },
    }),
    create: route({
      method: "POST",
      path: "",
      auth: user,
      body: Note,
      responses: { 201: response({ body: Note, headers: z.object({ location: z.string() }) }) },
    }),
    form: post("/form", form(Signup), Signup),
    text: post("/text", text(), text()),
    bytes: post("/bytes", binary(), binary()),
    upload: post("/upload", z.object({ file: z.file(), caption: z.string() }), z.array(z.string())),
    watch: route({ method: "GET", path: "/changes", responses: { 200: events({ changed: z.date() }) } }),
  },
);
const actions = {
  get: (ctx) =>
    ctx.params.id === "none"
      ? ctx.toNotFound()
      : ctx.params.id === "bug"
        ? Promise.reject(new Error("bug"))
        : [ctx.params.id, ...ctx.query.tag],
  create: (ctx) => ctx.toCreated(ctx.body, { headers: { location: ctx.link("notes.get", { id: ctx.body.id }) } }),
  form: (ctx) => ctx.body,
  text: (ctx) => ctx.body,
  bytes: (ctx) => ctx.body,
  upload: async ({ body }) => [body.file.name, await body.file.text(), body.caption],
  async *watch() {
    yield { event: "changed", data: new Date(0) };
  },
};
const { app, sdk } = await serve(
  { notes },
  { notes: actions },
  {
    contentRoot: createProject({ "statics/a.txt": "static" }).root,
    enableStaticFileServer: true,
    setUp(app) {
      app.addAuthentication(user, (_ctx, token) => ({ isAuthenticated: token === "right" }));
      app.use("/inner", (request, reply) => reply.json({ base: request.baseUrl }));
    },
  },
);

function mountedIn(express) {
  const host = express().use(express.json(), express.urlencoded({ extended: true }), express.text());
  return host
    .use("/api", app.handler)
    .use((request, reply) => reply.send(`host ${request.originalUrl} ${request.app === host}`));
}

describe.each([
  ["standalone", app.handler, ""],
  ["Express 4", mountedIn(express4), "/api"],
  ["Express 5", mountedIn(express5), "/api"],
])("%s", async (_name, listener, base) => {
  const server = createServer(listener).listen(0, "127.0.0.1");
  stopLater(() => server.close().closeAllConnections());
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const client = sdk.createClient({ baseUrl: url + base, auth: { user: "right" } }).notes;
  const raw = (path, init) => send(url, base + path, init);
  const note = { id: 9007199254740993n, at: new Date(5), tags: [] };

  test("binds a path and a query", async () => {
    expect(await client.get({ params: { id: "q1/plan %" }, query: { tag: ["a", "b,c"] } })).toEqual([
      "q1/plan %",
      "a",
      "b,c",
    ]);
  });

  test("takes JSON, and links under the mount path", async () => {
    const { body, headers } = await client.create.result({ body: note });
    expect([body, headers.location]).toEqual([note, `${base}/notes/9007199254740993`]);
  });

  test("takes forms, text, bytes and uploads", async () => {
    const signup = { age: 3, tags: ["one"], address: { city: "Köln" } };
    expect(await client.form({ body: signup })).toEqual(signup);
    expect([await client.text({ body: "a\r\nb" }), await client.text({ body: "" })]).toEqual(["a\r\nb", ""]);
    expect(await (await client.bytes({ body: new Blob(["raw"]) })).text()).toBe("raw");
    expect(await client.upload({ body: { file: new File(["pdf"], "résumé 1.pdf"), caption: "hi" } })).toEqual([
      "résumé 1.pdf",
      "pdf",
      "hi",
    ]);
  });

  test("streams events, and serves files and Express middleware", async () => {
    const seen = [];
    for await (const { data } of await client.watch()) seen.push(data);
    expect(seen).toEqual([new Date(0)]);
    expect((await raw("/swytchserver/static/a.txt")).text).toBe("static");
    expect((await raw("/inner")).body).toEqual({ base: `${base}/inner` });
  });

  test("refuses alike", async () => {
    const headers = { authorization: "Bearer right" };
    const responses = await Promise.all([
      raw("/notes", { json: {}, headers }),
      raw("/notes", { body: "", headers: { ...headers, "content-type": "application/json" } }),
      raw("/notes/%E0%A4%A"),
      raw("/notes", { json: {} }),
      raw("/notes/none"),
      raw("/notes", { method: "PUT" }),
      raw("/notes", { body: "{}", headers: { ...headers, "content-type": "text/plain" } }),
      raw("/notes/bug"),
    ]);
    expect(responses.map(({ body }) => body.status)).toEqual([400, 400, 400, 401, 404, 405, 415, 500]);
  });

  test("leaves an unknown path to its host", async () => {
    expect(await raw("/unknown")).toMatchObject(
      base ? { status: 200, text: "host /api/unknown true" } : { status: 404 },
    );
  });
});
