import assert from "node:assert/strict";
import { createBearerToken, HttpError, loadConfiguration, SwytchApp, validateBearerToken } from "swytch";
import { startTestHost } from "swytch/testing";
import { z } from "zod";
import { actions } from "./app/actions/index.js";
import { actors } from "./app/actors/index.js";
import { Shelf } from "./app/shelf.js";
import {
  ApiError,
  type Book,
  type BooksAddRequest,
  createBooksClient,
  createClient,
} from "./generated/client/index.js";
import { createQueries } from "./generated/client/query.js";
import { addActions, registerActors } from "./generated/server/index.js";
import { partner, user } from "./spec/index.js";

const { databaseUrl } = loadConfiguration(z.object({ databaseUrl: z.string() }));
const secret = "a secret for this frozen project";
const app = new SwytchApp({ logger: false, limits: { bodyBytes: 10_000 }, trustedProxies: ["loopback"] });
app.addDatastore(databaseUrl, "postgres").addDatastore(":memory:", "sqlite");
app.onStart(
  () => app.getDatastore("sqlite").sql`create table books (id integer primary key, title text, due timestamp)`,
);
app.addSingleton(Shelf, () => new Shelf(app.getDatastore("sqlite")));
app.addAuthentication(user, (ctx) => validateBearerToken(ctx, { secret }));
app.addAuthentication(partner, (_ctx, key) => ({ isAuthenticated: key === "k" }));
app.addRateLimit("fair", { type: "fixedWindow", limit: 100, windowMs: 60_000, key: "user", store: "postgres" });
app.addOutputCache("books", { ttlMs: 60_000, tags: ["books"] }).addCors("site", { origins: "*" });
app.addIdempotency({ store: "postgres" }).addLogging();
app.addMiddleware(async (_ctx, next) => (await next()).withHeaders({ "x-seen": "yes" }));
app.addAction("GET,POST", "/old/{id:int}", (ctx) => Promise.reject(new HttpError(410, ctx.pathParams.id)));
app.mapDocs();
app.mapHealthChecks();
addActions(app, actions);
const { reminders } = registerActors(app, actors);

const host = await startTestHost(app);
const client = createClient({
  baseUrl: host.baseUrl,
  auth: { user: createBearerToken(secret, 60, { sub: "ann" }), partner: "k" },
  fetch: host.fetch,
});

const input: BooksAddRequest = { body: { title: "Emma", due: new Date(0) } };
const emma: Book = { id: 1n, title: "Emma, for ann", due: new Date(0) };
assert.deepEqual(await client.books.add(input, { idempotencyKey: "once", timeout: 60_000, retries: 0 }), emma);
const again = await client.books.add.result(input, { idempotencyKey: "once" });
assert.equal(again.status === 201 && again.headers.location, "/books/1");

const listed: Book[] = [];
for await (const book of createBooksClient({ baseUrl: host.baseUrl }).list.all()) listed.push(book);
assert.deepEqual(listed, [emma]);
assert.equal(client.books.list.url({ query: { after: 1n } }), `${host.baseUrl}/books?a=1`);
const { queryKey, queryFn } = createQueries(client).books.get.queryOptions({ params: { id: 1n } });
assert.deepEqual(
  [queryKey, await queryFn(new AbortController())],
  [["api", "books", "get", { params: { id: "1" } }], emma],
);

const heard = [];
for await (const change of await client.books.watch()) heard.push([change.event, change.data.id, change.id]);
assert.deepEqual(heard, [["added", 7n, "1"]]);
const cover = await client.books.cover({ params: { id: 1n }, body: { file: new File(["art"], "é.png") } });
assert.deepEqual([cover.name, await cover.text()], ["é.png", "art"]);
assert.equal(await client.greet({ body: { name: "Zoë" } }), "Hello Zoë");

const invalid = await client.books.add.result({ body: { title: "" } });
assert.deepEqual(invalid.status === 400 && invalid.body.errors?.map((issue) => [issue.in, issue.path]), [
  ["body", ["title"]],
]);
await assert.rejects(
  client.books.get({ params: { id: 9n } }),
  (error) => error instanceof ApiError && error.status === 404,
);
await assert.rejects(client.books.clear(), { status: 403 });
const plain = await Promise.all(["/old/1", "/docs", "/openapi.json", "/health/ready"].map((path) => host.fetch(path)));
assert.deepEqual(
  plain.map(({ status, headers }) => `${status} ${headers.get("x-seen")}`),
  ["410 yes", "200 yes", "200 yes", "200 yes"],
);

// The first of these has waited in stored.sql.
const stored: Book = { id: 9007199254740993n, title: "Stored é", due: new Date("2026-03-01T10:00:00.000Z") };
assert.deepEqual(await reminders.ask("scheduled", {}, { key: "shelf" }), [stored, emma]);
await host.stop();
console.log("passed");
