// The SDK against a server that refuses, drops connections and stalls.
import { once } from "node:events";
import { createServer } from "node:http";
import { apiKey, basic, bearer, binary, events, route } from "swytch/contract";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { sdkOf, stopLater } from "../support/serve.js";

const to = (method, more) => route({ method, path: `/${Math.abs(++to.count)}`, responses: { 200: z.int() }, ...more });
to.count = 0;
const body = z.object({ note: z.string() });
const sdk = await sdkOf({
  get: to("GET"),
  put: to("PUT", { body }),
  delete: to("DELETE"),
  post: to("POST", { body }),
  patch: to("PATCH", { body }),
  pay: to("POST", { body, idempotent: true }),
  upload: to("PUT", { body: binary() }),
  watch: to("GET", { responses: { 200: events({ tick: z.int() }) } }),
  mine: to("GET", { auth: bearer("user") }),
  keyed: to("GET", { auth: apiKey("partner") }),
  staff: to("GET", { auth: basic("staff") }),
});

/** A server that answers each request with the next step of its script, and then with 200. */
async function scripted() {
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray().catch(() => [])).toString();
    state.seen.push({ method: request.method, headers: request.headers, text, at: performance.now() });
    (state.script.shift() ?? ok)(response, request);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  stopLater(() => server.close().closeAllConnections());
  const state = { url: `http://127.0.0.1:${server.address().port}`, script: [], seen: [] };
  return state;
}
const ok = (response) => response.writeHead(200, { "content-type": "application/json" }).end("1");
const status = (code, headers) => (response) => response.writeHead(code, headers).end();
const drop = (response) => response.destroy();
const dropInBody = (response) => response.writeHead(200, { "content-length": 9 }).write("1", () => response.destroy());
const stall = () => {};
const stallInBody = (response) => response.writeHead(200, { "content-length": 9 }).write("1");

const [server, elsewhere] = [await scripted(), await scripted()];
const clientWith = (options) => sdk.createClient({ baseUrl: server.url, ...options });
const client = clientWith();
const input = { body: { note: "hi" } };
const play = (...steps) => server.script.push(...steps);
const sent = (name, by = server) => by.seen.map(({ headers }) => headers[name]);
beforeEach(() => {
  for (const each of [server, elsewhere]) Object.assign(each, { script: [], seen: [] });
});

describe("retries", () => {
  const faults = [
    ...[408, 429, 502, 503, 504].map((code) => [code, status(code)]),
    ["a drop", drop],
    ["a cut body", dropInBody],
  ];

  test.each(faults)("a GET is tried again after %s", async (_, fault) => {
    play(fault);
    expect(await client.get()).toBe(1);
    expect(server.seen).toHaveLength(2);
  });

  test.each([...faults, ["a stall", stall]])("a plain POST or PATCH is sent once after %s", async (_, fault) => {
    play(fault, fault);
    for (const call of [client.post, client.patch])
      await expect(call(input, { retries: 5, timeout: fault === stall ? 300 : 0 })).rejects.toThrow();
    await vi.waitFor(() => expect(server.seen.map(({ method }) => method)).toEqual(["POST", "PATCH"]));
  });

  test.each([400, 401, 404, 409, 500, 501])("a %i is not tried again", async (code) => {
    play(status(code));
    await expect(client.get()).rejects.toMatchObject({ name: "ApiError", status: code });
    expect(server.seen).toHaveLength(1);
  });

  test("there are two by default, and the last failure is the one thrown", async () => {
    play(drop, status(502), status(503));
    await expect(client.delete()).rejects.toMatchObject({ status: 503 });
    expect(server.seen).toHaveLength(3);
  });

  test("a call's own number wins over the client's", async () => {
    play(drop, drop);
    const never = clientWith({ retries: 0 });
    await expect(never.get()).rejects.toBeInstanceOf(sdk.ApiConnectionError);
    expect(await never.put(input, { retries: 1 })).toBe(1);
    expect(server.seen.map(({ text }) => text)).toEqual(["", '{"note":"hi"}', '{"note":"hi"}']);
  });

  test("an idempotent POST has one key for all attempts, and another for the next call", async () => {
    play(drop, status(503));
    await client.pay(input);
    await client.pay(input);
    await client.pay(input, { idempotencyKey: "order-7" });
    const [first, ...others] = sent("idempotency-key");
    expect(others).toEqual([first, first, expect.not.stringContaining(first), "order-7"]);
  });

  test("an idempotent POST waits out a first attempt that is still running, but no other conflict", async () => {
    play(status(409, { "retry-after": "0" }), status(409));
    await expect(client.pay(input)).rejects.toMatchObject({ status: 409 });
    expect(server.seen).toHaveLength(2);
  });

  test("a stream is not sent twice, and a blob is", async () => {
    play(status(503), status(503));
    await expect(client.upload({ body: new Blob(["a"]).stream() })).rejects.toMatchObject({ status: 503 });
    await client.upload({ body: new Blob(["b"]) });
    expect(server.seen.map(({ text }) => text)).toEqual(["a", "b", "b"]);
  });

  test("Retry-After is waited for", async () => {
    play(status(429, { "retry-after": "1" }));
    await client.get();
    expect(server.seen[1].at - server.seen[0].at).toBeGreaterThan(990);
  });

  test.each([
    ["beyond the timeout", "30", 10_000],
    ["beyond a minute", "61", 0],
    ["a distant date", "Fri, 01 Jan 2100 00:00:00 GMT", 0],
  ])("a Retry-After that is %s is left to the caller", async (_, value, timeout) => {
    play(status(503, { "retry-after": value }));
    await expect(client.get(undefined, { timeout })).rejects.toMatchObject({ status: 503 });
    expect(server.seen).toHaveLength(1);
  });
});

describe("errors can be told apart", () => {
  test.each([
    ["head", stall],
    ["body", stallInBody],
  ])("a stall in the %s is a timeout", async (_, fault) => {
    play(fault);
    await expect(client.get(undefined, { timeout: 150 })).rejects.toBeInstanceOf(sdk.ApiTimeoutError);
  });

  test.each([
    ["a request", stall],
    ["a back-off", status(503, { "retry-after": "50" })],
  ])("an abort ends %s, and keeps its reason", async (_, fault) => {
    const controller = new AbortController();
    play((response) => {
      fault(response);
      setTimeout(() => controller.abort("enough"), 50);
    });
    const error = await client.get(undefined, { signal: controller.signal }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(sdk.ApiAbortError);
    expect([error.cause, server.seen.length]).toEqual(["enough", 1]);
  });

  test("a signal that has aborted sends nothing", async () => {
    await expect(client.get(undefined, { signal: AbortSignal.abort() })).rejects.toBeInstanceOf(sdk.ApiAbortError);
    expect(server.seen).toEqual([]);
  });
});

describe("headers and credentials", () => {
  test("a call's headers replace and remove the client's, in any letter case", async () => {
    const headers = { "X-One": "1", "X-Two": "2", "X-Three": "3" };
    await clientWith({ headers }).get(undefined, { headers: { "x-two": "other", "X-THREE": undefined } });
    expect(["x-one", "x-two", "x-three"].flatMap((name) => sent(name))).toEqual(["1", "other", undefined]);
  });

  test("each credential goes only to the routes that ask for it", async () => {
    const known = clientWith({ auth: { user: "t", partner: "k", staff: { username: "zoë", password: "a:b" } } });
    for (const name of ["get", "mine", "keyed", "staff"]) await known[name]();
    const encoded = Buffer.from("zoë:a:b").toString("base64");
    expect(sent("authorization")).toEqual([undefined, "Bearer t", undefined, `Basic ${encoded}`]);
    expect(sent("x-api-key")).toEqual([undefined, undefined, "k", undefined]);
  });

  test("a function is asked before each attempt", async () => {
    let count = 0;
    play(status(503));
    await clientWith({ auth: { user: async () => `t${++count}` } }).mine();
    expect(sent("authorization")).toEqual(["Bearer t1", "Bearer t2"]);
  });

  test.each([
    ["mine", "authorization", "Bearer t"],
    ["keyed", "x-api-key", "k"],
  ])("the credential of %s follows a redirect within its origin only", async (name, header, value) => {
    play(status(307, { location: "/moved" }), status(302, { location: elsewhere.url }));
    expect(await clientWith({ auth: { user: "t", partner: "k" } })[name]()).toBe(1);
    expect([sent(header), sent(header, elsewhere)]).toEqual([[value, value], [undefined]]);
  });

  test("interceptors wrap each attempt, outermost first, around a custom fetch", async () => {
    const order = [];
    const marking = (mark) => async (request, next) => {
      request.headers.append("x-via", mark);
      const response = await next(request);
      order.push(`${mark} ${response.status}`);
      return response;
    };
    const own = vi.fn(fetch);
    play(status(503));
    await clientWith({ interceptors: [marking("a"), marking("b")], fetch: own }).put(input);
    expect(order).toEqual(["b 503", "a 503", "b 200", "a 200"]);
    expect(server.seen.map(({ headers, text }) => headers["x-via"] + text)).toEqual(Array(2).fill('a, b{"note":"hi"}'));
    expect(own).toHaveBeenCalledTimes(2);
  });

  test("an interceptor may answer by itself", async () => {
    expect(await clientWith({ interceptors: [async () => Response.json(7)] }).get()).toBe(7);
    expect(server.seen).toEqual([]);
  });
});

describe("an event stream", () => {
  const frames = (text, end) => (response) =>
    response.writeHead(200, { "content-type": "text/event-stream" }).write(text, () => setTimeout(end, 30, response));
  const tick = (id) => `retry: 1\nid: ${id}\nevent: tick\ndata: ${id}\n\n`;
  const finish = (response) => response.end();
  async function collect(into) {
    for await (const { data } of await client.watch()) into.push(data);
    return into;
  }

  test("goes on from its last id after each drop", async () => {
    play(
      frames(tick(1), drop),
      frames(`${tick(2)}id: 9\ndata: half`, drop),
      frames(tick(3), drop),
      frames(tick(4), finish),
    );
    expect(await collect([])).toEqual([1, 2, 3, 4]);
    expect(sent("last-event-id")).toEqual([undefined, "1", "2", "3"]);
  });

  test("without ids, reports the drop and repeats nothing", async () => {
    const seen = [];
    play(frames("event: tick\ndata: 1\n\n", drop));
    await expect(collect(seen)).rejects.toBeInstanceOf(sdk.ApiConnectionError);
    expect([seen, server.seen.length]).toEqual([[1], 1]);
  });

  test("reports a refusal to go on", async () => {
    play(frames(tick(1), drop), status(401));
    await expect(collect([])).rejects.toMatchObject({ name: "ApiError", status: 401 });
  });
});
