import { setTimeout as pause } from "node:timers/promises";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { SwytchApp } from "swytch";
import { route } from "swytch/contract";
import { describe, expect, test, vi } from "vitest";
import { gate } from "../support/gate.js";
import { createProject } from "../support/project.js";
import { serve, serveApp } from "../support/serve.js";

describe("compression", async () => {
  const long = "é".repeat(2000);
  const project = createProject({ "long.txt": long });
  let held;
  async function* twoOf(item) {
    yield item;
    await held.opened;
    yield item;
  }
  const { send, url } = await serveApp((app) => {
    app.withPolicies({ compression: true });
    app.mapGet("/long", () => long);
    app.mapGet("/short", () => "short");
    app.mapGet("/off", () => long).withPolicies({ compression: false });
    app.mapGet("/file", (ctx) => ctx.toFile(project.path("long.txt")));
    app.mapGet("/events", (ctx) => ctx.toEvents(twoOf({ event: "tick", data: "first" })));
    app.mapGet("/lines", (ctx) => ctx.toStream(twoOf("first\n"), { mediaType: "text/plain" }));
  });
  const accepting = (encoding, more) => ({ headers: { "accept-encoding": encoding, ...more } });

  test.each([
    ["/long", "gzip, br", "br", brotliDecompressSync],
    ["/long", "GZIP, br;q=0", "gzip", gunzipSync],
    ["/file", "gzip", "gzip", gunzipSync],
  ])("%s with %s is %s", async (path, accepted, encoding, decompress) => {
    const { headers, bytes } = await send(path, accepting(accepted));
    expect([headers["content-encoding"], headers.vary, String(decompress(bytes))]).toEqual([
      encoding,
      "Accept-Encoding",
      long,
    ]);
  });

  test.each([
    ["/long", {}],
    ["/short", accepting("gzip")],
    ["/off", accepting("gzip")],
    ["/file", accepting("gzip", { range: "bytes=0-1999" })],
  ])("%s with %j is left alone", async (path, init) => {
    expect((await send(path, init)).headers["content-encoding"]).toBeUndefined();
  });

  test.each([
    ["/events", "gzip", null],
    ["/lines", "gzip", "gzip"],
    ["/lines", "br", "br"],
  ])("%s with %s is not held back", async (path, accepted, encoding) => {
    held = gate();
    const answer = await fetch(url + path, accepting(accepted));
    const { value } = await answer.body.getReader().read();
    held.open();
    expect([String(Buffer.from(value)), answer.headers.get("content-encoding")]).toEqual([
      expect.stringContaining("first"),
      encoding,
    ]);
  });
});

describe("a timeout", () => {
  test("aborts the signal and answers a 504 that the document and the SDK know of", async () => {
    let reason;
    const slow = route({ method: "GET", path: "/", policies: { timeoutMs: 30 }, responses: { 204: null } });
    const wait = ({ signal }) =>
      pause(600_000, undefined, { signal }).finally(() => {
        reason = signal.reason;
      });
    const { client, document, logs } = await serve({ slow }, { slow: wait }, { client: { retries: 0 } });
    expect(await client.slow.result()).toMatchObject({
      status: 504,
      body: { detail: expect.stringContaining("30 ms") },
    });
    expect([reason.name, Object.keys(document.paths["/"].get.responses), logs]).toEqual([
      "TimeoutError",
      ["204", "500", "504"],
      [],
    ]);
  });

  test("of the app gives way to a route's, spares a stream, and still cleans up after a late handler", async () => {
    const [held, cleanUp] = [gate(), vi.fn()];
    async function* late() {
      yield await pause(80, { event: "tick", data: 1 });
    }
    const { send, logs } = await serveApp((app) => {
      app.withPolicies({ timeoutMs: 30 });
      app.mapGet("/hang", async (ctx) => {
        await held.opened;
        ctx.defer(cleanUp);
        throw new Error("late");
      });
      app.mapGet("/patient", () => pause(80)).withPolicies({ timeoutMs: 600_000 });
      app.mapGet("/events", (ctx) => ctx.toEvents(late()));
    });
    expect([(await send("/hang")).status, (await send("/patient")).status]).toEqual([504, 204]);
    expect((await send("/events")).text).toBe("event: tick\ndata: 1\n\n");
    held.open();
    await vi.waitFor(() => expect(cleanUp).toHaveBeenCalledOnce());
    expect(logs).toMatchObject([{ msg: "The request failed after its timeout" }]);
  });
});

describe("forwarded headers", () => {
  const start = (trustedProxies, setUp = () => {}) =>
    serveApp((app) => [setUp(app), app.mapHealthChecks(), app.mapGet("/a", (ctx) => [ctx.clientAddress, ctx.origin])], {
      trustedProxies,
    });
  const headers = {
    host: "Inner:8080",
    "x-forwarded-for": "198.51.100.9, 192.0.2.1:4711, 10.0.0.2",
    "x-forwarded-proto": "HTTPS",
    "x-forwarded-host": "api.example.com",
  };

  test.each([
    [undefined, ["127.0.0.1", "http://inner:8080"]],
    [["10.0.0.0/8"], ["127.0.0.1", "http://inner:8080"]],
    [["loopback"], ["10.0.0.2", "https://api.example.com"]],
    [
      ["loopback", "10.0.0.0/8"],
      ["192.0.2.1", "https://api.example.com"],
    ],
  ])("with the trusted proxies %j", async (trusted, seen) => {
    expect((await (await start(trusted)).send("/a", { headers })).body).toEqual(seen);
  });

  test("a proxy that is no address is named", () => {
    expect(() => new SwytchApp({ trustedProxies: ["proxy.local"] })).toThrow(/trustedProxies.*proxy\.local/);
  });

  test("HTTP goes to HTTPS, but for the probes, and only HTTPS gets HSTS", async () => {
    const setUp = (app) => app.addHttpsRedirection({ port: 8443 }).addHsts({ maxAgeMs: 5000, includeSubDomains: true });
    const { send } = await start(["loopback"], setUp);
    const plain = await send("//a?b=%20", { headers: { host: "example.com:80" } });
    expect([plain.status, plain.headers.location]).toEqual([307, "https://example.com:8443//a?b=%20"]);
    expect((await send("/a", { headers: { host: "a@b/c" } })).status).toBe(400);
    const probe = await send("/health/live");
    expect([probe.status, probe.headers["strict-transport-security"]]).toEqual([200, undefined]);
    expect((await send("/a", { headers })).headers["strict-transport-security"]).toBe("max-age=5; includeSubDomains");
  });
});
