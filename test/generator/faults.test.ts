import { describe, expect, test } from "vitest";
import { createProject, faultsOf, specSource } from "../support/project.js";

const ok = "responses: { 204: null }";
const faultsIn = (routes, before, options) =>
  faultsOf(createProject({ "spec/index.ts": specSource(routes, before, options) }));

describe("a spec that does not load", () => {
  test.each([
    [
      "a syntax error",
      { "spec/todos.ts": "export const a = 1;\nexport const b = {;\n" },
      "spec/todos.ts",
      2,
      /^syntax error: Unexpected token/,
    ],
    [
      "a throw",
      { "spec/todos.ts": '\n\nthrow new Error("no config");\n' },
      "spec/todos.ts",
      3,
      /threw while it loaded: no config/,
    ],
    [
      "a missing import",
      { "spec/todos.ts": '\nimport "./gone.js";\n' },
      "spec/todos.ts",
      2,
      /cannot find the module .\/gone.js/,
    ],
    [
      "a legacy code page",
      { "spec/todos.ts": Buffer.from('\nexport const a = "é";', "latin1") },
      "spec/todos.ts",
      2,
      /not valid UTF-8/,
    ],
    [
      "no default export",
      { "spec/index.ts": "export const a = 1;\n" },
      "spec/index.ts",
      1,
      /there is no default export/,
    ],
    [
      "another default export",
      { "spec/index.ts": "export default {};\n" },
      "spec/index.ts",
      1,
      /not made with api\(\)/,
    ],
  ])("%s is placed", async (_name, files, file, line, problem) => {
    const project = createProject({ "spec/index.ts": 'import "./todos.js";\n', ...files });
    expect(await faultsOf(project)).toEqual([
      { file, line, problem: expect.stringMatching(problem), remedy: expect.stringMatching(/\.|;$/) },
    ]);
  });

  test("a missing file names the flag", async () => {
    expect(await faultsOf(createProject())).toMatchObject([
      { file: "spec/index.ts", remedy: expect.stringContaining("--spec") },
    ]);
  });
});

describe("a faulty route", () => {
  test.each([
    [
      `method: "GET", path: "/{todoId}", params: z.object({ id: z.int() }), ${ok}`,
      "the path has {todoId}, but params has no such key (it has: id)",
    ],
    [`method: "GET", path: "/{id}", ${ok}`, "the path has {id}, but there are no params"],
    [`method: "GET", path: "/a", params: z.object({ id: z.int() }), ${ok}`, "params has id, but the path has no {id}"],
    [
      `method: "GET", path: "/{id}", params: z.object({ id: z.int().optional() }), ${ok}`,
      "params.id is optional, but a path's value is always there",
    ],
    [`method: "GET", path: "/{id}", params: { id: z.int() }, ${ok}`, "params: this is not a zod schema"],
    [`method: "GET", path: "/:id", ${ok}`, "the path /:id cannot be read: write {id} for a parameter, not :id"],
    [`method: "GET", path: "/a?b=1", ${ok}`, 'the path /a?b=1 cannot be read: a path cannot hold "?"'],
    [`method: "GET", path: "a", ${ok}`, 'path is "a"'],
    [`method: "FETCH", path: "/a", ${ok}`, 'method is "FETCH"'],
    [`path: "/a", ${ok}`, "route() has no method"],
    [`method: "GET", path: "/a", body: z.string(), ${ok}`, "a GET request cannot have a body"],
    [`method: "GET", path: "/a"`, "the route has no responses"],
    [`method: "GET", path: "/a", responses: {}`, "the route has no responses"],
    [`method: "GET", path: "/a", response: { 204: null }`, "route() has no option response"],
    [`method: "GET", path: "/a", responses: { ok: null }`, "responses has a key that is not a status from 200 to 599"],
    [`method: "GET", path: "/a", responses: { 204: z.string() }`, "responses.204: a 204 response cannot have a body"],
    [`method: "GET", path: "/a", responses: { 200: undefined }`, "responses.200: this is undefined, not a schema"],
    [`method: "GET", path: "/a", auth: undefined, ${ok}`, "auth is undefined"],
    [`method: "GET", path: "/a", query: z.string(), ${ok}`, "query: this must be an object"],
    [
      `method: "POST", path: "/a", body: z.object({ name: z.string }), ${ok}`,
      "body.name: this is a function, not a schema",
    ],
    [`method: "POST", path: "/a", body: old.object({}), ${ok}`, "body: this is a zod 3 schema"],
    [
      `method: "POST", path: "/a", body: z.object({ names: z.array(old.string()) }), ${ok}`,
      "body.names[]: this is a zod 3 schema",
    ],
  ])("{ %s }", async (options, problem) => {
    const faults = await faultsIn(`broken: route({ ${options} }),`, 'import { z as old } from "zod-3";');
    expect(faults).toEqual([
      { file: "spec/index.ts", line: 6, subject: "broken", problem, remedy: expect.stringMatching(/[.?]$/) },
    ]);
  });

  test("a misspelt option gets a suggestion, on a route, a group and the API", async () => {
    const faults = await faultsIn(
      `a: group({ prefx: "/a" }, { b: route({ method: "GET", path: "/b", querry: z.object({}), ${ok} }) }),`,
      "",
      "Servers: [],",
    );
    expect(faults.map(({ subject, remedy }) => [subject, remedy])).toEqual([
      ["api", "Did you mean servers?"],
      ["a", "Did you mean prefix?"],
      ["a.b", "Did you mean query?"],
    ]);
  });
});

test("routes that conflict name both places", async () => {
  const get = (path, key, more = "") =>
    `route({ method: "get", path: "${path}", params: z.object({ ${key}: z.int() }), ${more} ${ok} })`;
  const faults = await faultsIn(`first: ${get("/a/{id}", "id")},
    second: group({ prefix: "/a" }, { again: ${get("/{key}", "key")} }),
    third: ${get("/a/{key}", "key").replace("get", "PUT")},
    fourth: ${get("/b/{id}", "id", 'operationId: "first",')},`);
  expect(faults.map(({ line, problem }) => [line, problem])).toEqual([
    [7, "GET /a/{key} is also the route of first (spec/index.ts:6)"],
    [8, "/a/{key} differs only in its parameters' names from /a/{id} in first (spec/index.ts:6)"],
    [9, "first (spec/index.ts:6) also has the operationId first"],
  ]);
});

test("what is no route, a key that cannot be a name, and an empty API are refused", async () => {
  const faults = await faultsIn(`plain: { method: "GET" }, "a.b": route({ method: "GET", path: "/", ${ok} }),`);
  expect(faults.map(({ problem }) => problem)).toEqual(["plain is not a route or a group", '"a.b" cannot be a key']);
  expect(await faultsIn("")).toMatchObject([{ problem: "there are no routes" }]);
});

test("every fault of several files comes at once, in order", async () => {
  const file = (method) => `import { group, route } from "swytch/contract";
import { z } from "zod";
interface Unused {
  takesLines: string;
}
export default group({ prefix: "/${method}" }, {
  one: route({ method: "${method}", path: "/{id}", body: z.string(), responses: {} }),
});`;
  const project = createProject({
    "spec/b.ts": file("GET"),
    "spec/a.ts": file("PUT"),
    "spec/index.ts": specSource("b, a", 'import a from "./a.js";\nimport b from "./b.js";'),
  });
  expect((await faultsOf(project)).map(({ file, line, subject }) => `${file}:${line} ${subject}`)).toEqual([
    ...Array(2).fill("spec/a.ts:7 a.one"),
    ...Array(3).fill("spec/b.ts:7 b.one"),
  ]);
});

test.each([
  ["a byte-order mark and CRLF", (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["big-endian UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
])("a spec saved with %s gives the same output", async (_name, save) => {
  const source = specSource(`a: route({ method: "GET", path: "/a", description: \`Größe\nzwei\`, ${ok} }),`);
  const [clean, saved] = [createProject({ "spec/index.ts": source }), createProject({ "spec/index.ts": save(source) })];
  await clean.generate();
  await saved.generate();
  expect(saved.document().paths["/a"].get.description).toBe("Größe\nzwei");
  expect({ ...saved.snapshot(), "spec/index.ts": "" }).toEqual({ ...clean.snapshot(), "spec/index.ts": "" });
});
