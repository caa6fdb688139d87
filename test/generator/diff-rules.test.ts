import { readFileSync } from "node:fs";
import { apiKey, basic, bearer, binary, events, Problem, response, route, text } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { rules } from "../../generator/diff/change.js";
import { changesOf, documentOf, foreign, foreignTakes, gives, routeWith, takes } from "../support/changes.js";
import { repository } from "../support/project.js";

const [string, int, object] = [z.string(), z.int(), z.object];
const user = bearer("user");
const get = (path, options) => route({ method: "GET", path, responses: { 204: null }, ...options });
const query = (fields) => routeWith({ query: object(fields) });
const guarded = (auth) => routeWith({ auth });
const roles = (...names) => guarded(user.require({ roles: names }));
const policy = (name) => guarded(user.require({ policy: name }));
const answers = (responses) => routeWith({ responses });
const at = (path) => routeWith({ path, params: object({ id: string }) });
const served = (...urls) => documentOf({ a: get("/a") }, { servers: urls.map((url) => ({ url })) });
const withHeaders = (fields) => gives(response({ body: string, headers: object(fields) }));
const styled = (more) => foreign({ parameters: [{ name: "a", in: "query", schema: { type: "array" }, ...more }] });
const upload = (...types) => takes(object({ file: z.file().mime(types) }));
const tagged = (...tags) =>
  z.discriminatedUnion(
    "kind",
    tags.map((tag) => object({ kind: z.literal(tag), [tag]: int })),
  );
const paged = (pagination) =>
  routeWith({
    method: "GET",
    query: object({ skip: int.optional() }),
    responses: { 200: object({ items: z.array(int), others: z.array(int), total: int }) },
    pagination: pagination && { offset: "skip", items: "items", ...pagination },
  });

/** A change that breaks, and its undoing, which does not. */
const undone = (old, now) => ({ breaks: [old, now], passes: [now, old] });

/** Allowing less breaks a request but not a response, and allowing more does the opposite. */
const narrowed = (wide, narrow) => [undone(takes(wide), takes(narrow)), undone(gives(narrow), gives(wide))];

const pairs = {
  route: [undone(documentOf({ a: get("/a"), b: get("/b") }), documentOf({ a: get("/a") }))],
  // These two never break, so each is paired with the nearest change that does.
  "operation-id": [
    {
      breaks: [documentOf({ a: get("/a") }), documentOf({ a: get("/b") })],
      breaksAs: "route",
      passes: [documentOf({ a: get("/a") }), documentOf({ b: get("/a") })],
    },
  ],
  deprecation: [
    {
      breaks: [routeWith({}), documentOf({ a: get("/a") })],
      breaksAs: "route",
      passes: [routeWith({}), routeWith({ deprecated: true })],
    },
    {
      breaks: [gives(object({ a: int })), gives(object({}))],
      breaksAs: "field",
      passes: [gives(object({ a: int })), gives(object({ a: int.meta({ deprecated: true }) }))],
    },
  ],
  server: [undone(served("https://a.example", "https://b.example"), served("https://a.example"))],
  parameter: [
    {
      breaks: [query({ a: int }), query({ a: int, b: int })],
      passes: [query({ a: int }), query({ a: int, b: int.optional() })],
    },
    undone(routeWith({}), routeWith({ headers: object({ tenant: string }) })),
    undone(routeWith({}), routeWith({ cookies: object({ tenant: string }) })),
  ],
  "path-constraint": [
    undone(at("/{id}"), at("/{id:alpha}")),
    undone(at("/{*id}"), at("/{id}")),
    undone(at("/{id:maxlength(9)}"), at("/{id:maxlength(5)}")),
  ],
  serialization: [
    { breaks: [styled({}), styled({ explode: false })], passes: [styled({}), styled({ allowReserved: true })] },
  ],
  body: [undone(routeWith({}), takes(object({ a: int }))), undone(gives(string), gives(null))],
  "media-type": [
    {
      breaks: [gives(text()), gives(binary("image/png"))],
      passes: [takes(binary("image/png")), takes(binary("image/*"))],
    },
    undone(upload("image/png", "image/jpeg", "image/gif"), upload("image/png", "image/gif")),
  ],
  status: [
    {
      breaks: [answers({ 200: int }), answers({ 200: int, 202: null })],
      passes: [answers({ 200: int }), answers({ 200: int, 404: Problem })],
    },
    {
      breaks: [answers({ 200: int, 202: null }), answers({ 200: int })],
      passes: [answers({ 200: int, 404: Problem }), answers({ 200: int })],
    },
  ],
  "response-header": [undone(withHeaders({ a: int, b: int }), withHeaders({ a: int }))],
  "event-kind": [undone(gives(events({ a: int, b: int })), gives(events({ a: int })))],
  field: [
    { breaks: [takes(object({})), takes(object({ a: int }))], passes: [gives(object({})), gives(object({ a: int }))] },
    { breaks: [gives(object({ a: int })), gives(object({}))], passes: [takes(object({ a: int })), takes(object({}))] },
    undone(takes(z.strictObject({ a: int.optional() })), takes(z.strictObject({}))),
    undone(gives(z.strictObject({ a: int.optional() })), gives(z.strictObject({}))),
    undone(gives(events({ a: object({ b: int }) })), gives(events({ a: object({}) }))),
  ],
  required: [
    ...narrowed(object({ a: int.optional() }), object({ a: int })),
    undone(query({ a: int.optional() }), query({ a: int })),
    undone(takes(object({}).optional()), takes(object({}))),
    undone(withHeaders({ a: int }), withHeaders({ a: int.optional() })),
  ],
  default: [
    {
      breaks: [query({ a: int.default(1) }), query({ a: int.default(2) })],
      passes: [query({ a: int.optional() }), query({ a: int.default(2) })],
    },
  ],
  "extra-fields": [
    undone(takes(object({})), takes(z.strictObject({}))),
    undone(takes(object({})), takes(object({}).catchall(int))),
    undone(gives(object({}).catchall(int)), gives(object({}))),
  ],
  type: [
    ...narrowed(z.number(), int),
    ...narrowed(z.union([string, int]), string),
    ...narrowed(z.unknown(), object({ a: int })),
    ...narrowed(z.record(string, z.number()), z.record(string, int)),
    ...narrowed(z.tuple([string, z.number()]), z.tuple([string, int])),
    ...narrowed(z.tuple([string], z.number()), z.tuple([string], int)),
    ...narrowed(z.array(z.union([string, int])).min(1), z.tuple([string], int)),
    undone(query({ a: string }), query({ a: int })),
    undone(query({ a: z.array(int).optional() }), query({ a: int.optional() })),
  ],
  nullable: [
    ...narrowed(string.nullable(), string),
    ...narrowed(object({ a: int }).nullable(), object({ a: int })),
    ...narrowed(z.enum(["a", "b"]).nullable(), z.enum(["a", "b"])),
  ],
  enum: [
    {
      breaks: [takes(z.enum(["a", "b"])), takes(z.enum(["a"]))],
      passes: [gives(z.enum(["a"])), gives(z.enum(["a", "b"]))],
    },
    undone(takes(string), takes(z.enum(["a", "b"]))),
    undone(takes(z.boolean()), takes(z.literal(true))),
    {
      breaks: [gives(z.literal("a")), gives(z.literal("b"))],
      passes: [gives(z.enum(["a", "b"])), gives(z.literal("b"))],
    },
  ],
  variant: [
    ...narrowed(tagged("a", "b", "c"), tagged("c", "a")),
    ...narrowed(z.union([object({ a: int }), object({ b: int })]), object({ a: int })),
    undone(takes(z.union([int.min(0), int.max(9)])), takes(z.xor([int.min(0), int.max(9)]))),
  ],
  bounds: [
    ...narrowed(int.min(1), int.min(2)),
    ...narrowed(z.number().lte(5), z.number().lt(5)),
    ...narrowed(string, string.max(9)),
    ...narrowed(z.array(int).min(1), z.array(int).min(2)),
    ...narrowed(z.tuple([int, int.optional()]), z.tuple([int])),
    ...narrowed(z.bigint().max(2n ** 64n + 1n), z.bigint().max(2n ** 64n)),
    ...narrowed(z.bigint().min(0n), z.bigint().min(0n).max(9n)),
    ...narrowed(z.date().min(new Date(0)), z.date().min(new Date(1))),
    undone(takes(object({ a: z.file().max(9) })), takes(object({ a: z.file().max(8) }))),
    undone(foreignTakes({ type: "array" }), foreignTakes({ type: "array", uniqueItems: true })),
  ],
  "multiple-of": [
    ...narrowed(int.multipleOf(2), int.multipleOf(6)),
    ...narrowed(z.number().multipleOf(0.1), z.number().multipleOf(0.3)),
  ],
  pattern: [
    ...narrowed(z.record(string, int), z.record(string.regex(/a/), int)),
    ...narrowed(string, string.regex(/a/)),
    ...narrowed(string.regex(/a/), string.regex(/a/).regex(/b/)),
  ],
  format: [
    ...narrowed(string, z.date()),
    undone(foreignTakes({ type: "integer", format: "int64" }), foreignTakes({ type: "integer", format: "int32" })),
  ],
  "unknown-keyword": [undone(foreignTakes({ type: "string" }), foreignTakes({ type: "string", not: { const: "a" } }))],
  auth: [
    undone(routeWith({}), guarded(user)),
    undone(guarded(user.optional()), guarded(user)),
    { breaks: [guarded(user), guarded(basic("user"))], passes: [guarded(user), guarded(bearer("member"))] },
    {
      breaks: [guarded(user), guarded(bearer("user", { prefix: "Token" }))],
      passes: [routeWith({}), guarded(user.optional())],
    },
    {
      breaks: [guarded(bearer("user", { prefix: "Key" })), guarded(bearer("user", { prefix: "Token" }))],
      passes: [
        guarded(apiKey("a", { in: "header", name: "X-Key" })),
        guarded(apiKey("b", { in: "header", name: "x-key" })),
      ],
    },
  ],
  "auth-role": [undone(guarded(user), roles("admin")), undone(roles("admin", "editor"), roles("admin"))],
  "auth-policy": [
    undone(guarded(user), policy("owner")),
    { breaks: [policy("a"), policy("b")], passes: [policy("a"), guarded(user)] },
  ],
  idempotency: [undone(routeWith({ idempotent: true }), routeWith({}))],
  pagination: [
    undone(paged({}), paged()),
    { breaks: [paged({}), paged({ items: "others" })], passes: [paged({}), paged({ total: "total" })] },
  ],
};

describe.each(Object.entries(pairs))("%s", (rule, own) => {
  test.each(own)("pair %#: one change breaks and the other does not", ({ breaks, breaksAs = rule, passes }) => {
    const breaking = changesOf(...breaks).filter((change) => change.breaking);
    expect([...new Set(breaking.map((change) => change.rule))]).toEqual([breaksAs]);
    const harmless = changesOf(...passes);
    expect(harmless.map((change) => change.rule)).toContain(rule);
    expect(harmless.filter((change) => change.breaking)).toEqual([]);
  });
});

test("every rule has a pair, and a row in the docs", () => {
  expect(Object.keys(pairs).filter((rule) => pairs[rule].length > 0)).toEqual(rules);
  const page = readFileSync(`${repository}/docs/breaking-changes.md`, "utf8");
  const table = page.split("## Rules")[1].split("\n## ")[0];
  expect([...table.matchAll(/^\| `([a-z-]+)`/gm)].map(([, rule]) => rule)).toEqual(rules);
});
