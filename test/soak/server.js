// The app under the soak. It tells its parent how it is doing when asked.
import { readdirSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { SwytchApp } from "swytch";
import { api, binary, events, route } from "swytch/contract";
import { z } from "zod";

const Note = z.object({ id: z.int(), text: z.string(), at: z.date() });
const post = (path, body, more) => route({ method: "POST", path, body, responses: { 200: z.int() }, ...more });
const get = (path, body, more) => route({ method: "GET", path, responses: { 200: body }, ...more });
const routes = {
  read: get("/notes/{id}", z.array(Note), {
    params: z.object({ id: z.int() }),
    query: z.object({ size: z.int().max(200).default(1) }),
    cookies: z.object({ theme: z.string().optional() }),
    policies: { cache: "small" },
  }),
  save: post("/notes", z.array(Note), { idempotent: true }),
  upload: post("/upload", z.object({ file: z.file() })),
  raw: post("/raw", binary(), { policies: { rateLimit: "few" } }),
  watch: get("/events", events({ tick: z.int() })),
  download: get("/download", binary("text/plain")),
  slow: get("/slow", z.int(), { policies: { timeoutMs: 30 } }),
};
const spec = api({
  title: "Soak",
  version: "1",
  policies: { cors: "any", compression: true, rateLimit: "each" },
  routes,
});

const logged = [];
const app = new SwytchApp({
  logger: { level: "warn", destination: { write: (line) => logged.length < 20 && logged.push(line) } },
  limits: { headersTimeoutMs: 2000, bodyTimeoutMs: 2000 },
});
app.addLogging().addDatastore(":memory:", "sqlite").addCors("any", { origins: "*" });
app.addOutputCache("small", { ttlMs: 1000, maxBytes: 1 << 20 }).addIdempotency({ maxBytes: 1 << 18 });
app.addRateLimit("each", {
  type: "slidingWindow",
  limit: 9,
  windowMs: 60_000,
  maxKeys: 500,
  key: (ctx) => ctx.requestId,
});
app.addRateLimit("few", { type: "concurrency", limit: 3, queue: 50 });
const counter = app.actors.register("counter", () => ({ count() {} }));

const actions = {
  read: ({ params: { id }, query }) => Array.from({ length: query.size }, () => ({ id, text: "note", at: new Date() })),
  async save(ctx) {
    await (await ctx.getConnection("sqlite")).transaction((tx) => tx.sql`select 1`);
    await counter.tell("count");
    return ctx.body.length;
  },
  upload: async ({ body }) => (await body.file.arrayBuffer()).byteLength,
  raw: ({ body }) => body.reduce((size, chunk) => size + chunk.length, 0),
  async *watch({ signal }) {
    for (;;) yield { event: "tick", data: await pause(5, 1, { signal }) };
  },
  async *download() {
    for (;;) yield await pause(1, crypto.randomUUID().repeat(500));
  },
  slow: ({ signal }) => pause(10_000, 1, { signal }),
};
for (const [operation, { options }] of Object.entries(routes))
  app.addAction(options.method, options.path, { spec, operation }, actions[operation]);
app.mapWebSocket("/socket", (_ctx, socket) => socket.on("message", (data) => socket.send(data)), { origins: "*" });

process.on("message", async () => {
  // A collection frees buffers only after it has returned, and finalizers free more.
  for (let pass = 0; pass < 3; pass++) await pause(100, globalThis.gc());
  const { heapUsed, external } = process.memoryUsage();
  process.send({ heapMiB: (heapUsed + external) / 2 ** 20, descriptors: readdirSync("/dev/fd").length, logged });
});
process.send(await app.listen(0));
