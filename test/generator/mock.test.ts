import { inflateSync } from "node:zlib";
import {
  api,
  apiKey,
  basic,
  bearer,
  binary,
  events,
  group,
  Problem,
  redirect,
  response,
  route,
  text,
  wireName,
} from "swytch/contract";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import sample from "../../spec/index.js";
import { serveMock } from "../support/mock.js";

const get = (path, responses, more = {}) => route({ method: "GET", path, responses, ...more });
const authorization = "Bearer anything";

describe("the sample", async () => {
  const { client, send, withSeed } = await serveMock(sample, { auth: { user: "anything" }, retries: 0 });
  const prefer = (value) => send("/todos/1", { headers: { authorization, prefer: value } });

  test("answers every call of the SDK", async () => {
    const [params, body] = [{ id: 1 }, { name: "ann", password: "correct horse" }];
    const todo = { id: expect.any(Number), title: "Water the plants", done: expect.any(Boolean) };
    expect(await client.accounts.register({ body })).toEqual({ token: expect.any(String) });
    expect(await client.accounts.login({ body })).toEqual({ token: expect.any(String) });
    expect(await client.todos.get({ params })).toMatchObject(todo);
    expect(await client.todos.update({ params, body: { done: true } })).toMatchObject(todo);
    expect(await client.todos.create.result({ body: { title: "a" } })).toMatchObject({ status: 201, body: todo });
    expect((await client.todos.list()).items.map(({ due }) => due)).toContainEqual(expect.any(Date));
    expect((await client.todos.delete.result({ params })).status).toBe(204);
    expect((await client.todos.import.result({ body: "a\nb" })).status).toBe(202);
    expect(await (await client.todos.export()).text()).toMatch(/^[a-z ]+\n$/);
    const kinds = [];
    for await (const { event } of await client.todos.watch()) kinds.push(event);
    expect(kinds).toEqual(["changed", "deleted", "changed", "deleted"]);
  });

  test("routes and validates as the server does, whatever is preferred", async () => {
    const invalid = await send("/todos", { json: { title: "" }, headers: { authorization, prefer: "code=201" } });
    expect(invalid).toMatchObject({ status: 400, body: { errors: [{ in: "body", path: ["title"] }] } });
    expect((await send("/nothing")).status).toBe(404);
    expect(await send("/accounts")).toMatchObject({ status: 405, headers: { allow: "OPTIONS, POST" } });
  });

  test("a seed and a request decide the answer", async () => {
    const [same, other] = [await withSeed("1"), await withSeed("2")];
    const read = async (mock, path) => (await mock.send(path, { headers: { authorization } })).text;
    const first = await read({ send }, "/todos?done=true&limit=5");
    expect(await read({ send }, "/todos?limit=5&done=true")).toBe(first);
    expect(await read(same, "/todos?done=true&limit=5")).toBe(first);
    expect(await read(other, "/todos?done=true&limit=5")).not.toBe(first);
    expect(await read(same, "/todos/1")).not.toBe(await read(same, "/todos/2"));
  });

  test.each(["code=404", 'CODE = "404"', 'wait=5, note="a,code=200", code=404; x, code=200'])(
    "Prefer: %s picks the response",
    async (value) => {
      const { status, headers, body } = await prefer(value);
      expect([status, headers["preference-applied"], headers.vary]).toEqual([404, "code=404", "Origin, Prefer"]);
      expect(body).toEqual({ type: "about:blank", title: "Not Found", status: 404, detail: expect.any(String) });
    },
  );

  test("a status that the runtime adds can be preferred too", async () => {
    expect(await prefer("code=429")).toMatchObject({
      status: 429,
      headers: { "retry-after": "1", "preference-applied": "code=429" },
    });
  });

  test.each(["418", "soon", ""])("Prefer: code=%s is refused, with the choices", async (code) => {
    const { status, headers, body } = await prefer(`code=${code}`);
    expect([status, headers["preference-applied"]]).toEqual([400, undefined]);
    expect(body.detail).toBe(
      `Prefer: code=${code} names no response of todos.get (it has: 200, 400, 401, 404, 429, 500, 503).`,
    );
  });

  test("other preferences are ignored", async () => {
    const { status, headers } = await prefer("return=minimal");
    expect([status, headers["preference-applied"]]).toEqual([200, undefined]);
  });

  test("any origin may call, and read the headers", async () => {
    const origin = "http://localhost:5173";
    const allowed = { "access-control-allow-origin": origin, "access-control-allow-credentials": "true" };
    const asks = { "access-control-request-method": "PATCH", "access-control-request-headers": "authorization,prefer" };
    expect(await send("/todos/1", { method: "OPTIONS", headers: { origin, ...asks } })).toMatchObject({
      status: 204,
      headers: {
        ...allowed,
        "access-control-allow-methods": "PATCH",
        "access-control-allow-headers": "authorization,prefer",
      },
    });
    const created = await send("/todos", {
      json: { title: "a" },
      headers: { origin, authorization, prefer: "code=201" },
    });
    expect(created.headers["access-control-expose-headers"].split(", ")).toEqual(
      expect.arrayContaining(["location", "preference-applied"]),
    );
    for (const path of ["/todos", "/nothing"])
      expect((await send(path, { headers: { origin } })).headers).toMatchObject(allowed);
    expect((await send("/todos/changes", { headers: { origin, authorization } })).headers).toMatchObject(allowed);
  });
});

describe("responses", async () => {
  const at = new Date("2026-03-01T10:00:00Z");
  const Pet = z.object({ name: z.string(), born: z.date(), chip: z.bigint().optional() }).meta({
    id: "Pet",
    examples: [
      { name: "Rex", born: at, chip: 5n },
      { name: "Tom", born: at },
    ],
  });
  const code = z.string().refine((value) => value === "open sesame");
  const headers = z.object({
    left: wireName("X-Left", z.int().max(5)),
    at: z.date(),
    tags: z.array(z.string()),
    mark: z.string().regex(/^(é|😀|\n)$/u),
  });
  const { client, send } = await serveMock({
    pet: get("/pet", { 200: Pet }),
    deep: get("/deep", {
      200: z.object({
        pets: z.array(Pet).length(2),
        in: z.tuple([z.object({ code: code.meta({ examples: ["open sesame"] }) })]),
      }),
    }),
    stale: get("/stale", { 200: z.object({ age: z.int().meta({ examples: ["old"] }), pet: Pet.nullable() }) }),
    joined: get("/joined", { 200: Pet.and(z.object({ id: z.int() })) }),
    impossible: get("/impossible", { 200: z.object({ code }) }),
    impossibleEvent: get("/impossible-event", { 200: events({ said: code }) }),
    csv: get("/csv", { 200: text("text/csv") }),
    image: get("/image", { 200: binary("image/*") }),
    bytes: get("/bytes", { 200: binary() }),
    moved: get("/moved", { 303: redirect(), 404: null }),
    typed: get("/typed", { 204: response({ headers }) }),
    head: route({ method: "HEAD", path: "/head", responses: { 200: null, 404: Problem } }),
    stock: get("/stock", { 200: null, 409: Problem.extend({ type: z.literal("urn:stock"), left: z.int() }) }),
    upload: route({ method: "PUT", path: "/upload", body: binary(), responses: { 204: null } }),
  });

  test("examples come first, at any depth, and a list goes through them", async () => {
    const [rex, tom] = [
      { name: "Rex", born: at, chip: 5n },
      { name: "Tom", born: at },
    ];
    expect(await client.pet()).toEqual(rex);
    expect(await client.deep()).toEqual({ pets: [rex, tom], in: [{ code: "open sesame" }] });
    expect(await client.joined()).toEqual({ ...rex, id: expect.any(Number) });
  });

  test("an example that breaks its schema is replaced, and the others stay", async () => {
    expect(await client.stale()).toMatchObject({ age: expect.any(Number), pet: { name: "Rex" } });
  });

  test("where nothing fits, the problem names the place and asks for an example", async () => {
    const { status, body } = await send("/impossible");
    expect([status, body.detail]).toEqual([
      500,
      expect.stringMatching(/200 response of impossible: body \(code: .*Add an example/),
    ]);
    expect((await send("/impossible-event")).body.detail).toMatch(/event said .*Add an example/);
  });

  test("text and bytes suit their media type", async () => {
    expect(await client.csv()).toMatch(/^id,name\r\n1,\w+\r\n/);
    expect(await client.bytes()).toMatchObject({ type: "application/octet-stream", size: 64 });
    const { headers, bytes } = await send("/image");
    expect([headers["content-type"], bytes.toString("latin1", 1, 4)]).toEqual(["image/png", "PNG"]);
    expect(inflateSync(bytes.subarray(bytes.indexOf("IDAT") + 4))).toHaveLength(4);
  });

  test("a route with no success redirects, within the mock", async () => {
    expect(await send("/moved")).toMatchObject({
      status: 303,
      headers: { location: expect.stringMatching(/^\/mock\//) },
    });
  });

  test("typed headers are filled in, with text that a header can carry", async () => {
    const { left, at, tags, mark } = (await client.typed.result()).headers;
    expect([left <= 5, at, tags[0], mark]).toEqual([true, expect.any(Date), expect.any(String), "é"]);
  });

  test("a problem keeps the members that its schema asks for", async () => {
    const { body } = await send("/stock", { headers: { prefer: "code=409" } });
    expect(body).toMatchObject({ type: "urn:stock", title: "Conflict", status: 409, left: expect.any(Number) });
    expect((await send("/head", { method: "HEAD", headers: { prefer: "code=404" } })).status).toBe(404);
  });

  test("an upload is read to its end", async () => {
    expect((await client.upload.result({ body: new Blob([new Uint8Array(300_000)]) })).status).toBe(204);
  });
});

describe("guards and policies", async () => {
  const user = bearer("user", { claims: z.object({ sub: z.uuid() }) });
  const ok = { 204: null };
  const spec = api({
    title: "Guarded",
    version: "1",
    auth: user,
    policies: { rateLimit: "everyone", cors: "site" },
    errors: {
      body: z.object({ why: z.string() }),
      fromProblem: ({ detail = "" }) => ({ why: detail }),
      validationStatus: 422,
    },
    routes: {
      inherited: get("/inherited", ok, { policies: { cache: "short" } }),
      admin: group(
        { auth: user.require({ roles: ["admin"], policy: "owner" }), policies: { rateLimit: "few" } },
        { wipe: get("/admin", ok) },
      ),
      optional: get("/optional", ok, { auth: user.optional() }),
      open: route({ method: "POST", path: "/open", auth: false, idempotent: true, responses: ok }),
      basic: get("/basic", ok, { auth: basic("staff") }),
      key: get("/key", ok, { auth: apiKey("partner", { in: "query", name: "key" }) }),
    },
  });
  const { send } = await serveMock(spec);

  test.each([
    ["/inherited", { authorization }, 204],
    ["/inherited", {}, 401],
    ["/inherited", { authorization: "Basic YTpi" }, 401],
    ["/admin", { authorization }, 204],
    ["/admin", { authorization, prefer: "code=403" }, 403],
    ["/optional", {}, 204],
    ["/basic", { authorization: "Basic YTpi" }, 204],
    ["/basic", { authorization }, 401],
    ["/key?key=a", {}, 204],
    ["/key", { authorization }, 401],
  ])("%s with %j is a %i", async (path, headers, status) => {
    expect((await send(path, { headers })).status).toBe(status);
  });

  test("an anonymous, idempotent route needs nothing", async () => {
    expect((await send("/open", { method: "POST", headers: { "idempotency-key": "a" } })).status).toBe(204);
  });

  test("errors have the API's own format", async () => {
    expect((await send("/admin")).body).toEqual({ why: "This route needs a credential." });
    const refusal = await send("/optional", { headers: { prefer: "code=418" } });
    expect(refusal).toMatchObject({ status: 422, body: { why: expect.stringContaining("code=418") } });
  });

  test("the author's spec is left as it was", () => {
    expect(spec.options).toMatchObject({ policies: { rateLimit: "everyone" }, auth: { claims: expect.anything() } });
  });
});
