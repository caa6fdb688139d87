import { expect, test } from "vitest";
import { childApp } from "../support/child-app.js";
import { createDatabase } from "../support/postgres.js";
import { send } from "../support/serve.js";

const code = `
const { api, route } = contract;
const spec = api({ title: "T", version: "1", routes: {
  ping: route({ method: "GET", path: "/ping", policies: { rateLimit: "all" }, responses: { 204: null } }),
  pay: route({ method: "POST", path: "/pay", idempotent: true, body: z.int(), responses: { 200: z.string() } }),
} });
const app = new SwytchApp().addDatastore(${JSON.stringify(await createDatabase())}, "postgres");
app.addRateLimit("all", { type: "fixedWindow", limit: 7, windowMs: 600_000, store: "postgres" });
app.addIdempotency({ store: "postgres" });
app.addAction("GET", "/ping", { spec, operation: "ping" }, () => {});
app.addAction("POST", "/pay", { spec, operation: "pay" }, () => new Promise((done) => setTimeout(done, 50, crypto.randomUUID())));`;
const apps = await Promise.all([childApp(code), childApp(code)]);
const toBoth = (path, init) => Promise.all(Array.from({ length: 20 }, (_, at) => send(apps[at % 2].url, path, init)));

test("two processes on one PostgreSQL share a rate limit", async () => {
  const all = await toBoth("/ping");
  expect(all.map(({ status }) => status).sort()).toEqual([...Array(7).fill(204), ...Array(13).fill(429)]);
  expect(Number(all.find(({ status }) => status === 429).headers["retry-after"])).toBeGreaterThan(500);
});

test("and an idempotency key", async () => {
  const headers = { "idempotency-key": "k" };
  const all = await toBoth("/pay", { json: 1, headers });
  expect(all.map(({ status, body }) => [status, body])).toEqual(Array(20).fill([200, all[0].body]));
  expect(new Set((await toBoth("/pay", { json: 2, headers })).map(({ status }) => status))).toEqual(new Set([422]));
});
