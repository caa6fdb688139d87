import { api, route } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { compile } from "../support/compile.js";
import { createProject, faultsOf, projectOf, specSource } from "../support/project.js";
import { serveApp } from "../support/serve.js";

const ids = `Date File Blob Error Promise Headers Array Record Object Symbol AsyncIterable ReadableStream Uint8Array
  ArrayBuffer ApiError ApiErrorModel2 ApiClient Call Revival Actions 404 TodoInput TodosGetRequest TodosClient
  createTodosClient JsonValue string default type types of async undefined globalThis __proto__ constructor a/b~c
  Café CafeInput 日本語`.split(/\s+/);
const keys =
  "delete new class constructor toString call json types options api client result 2fa list-all $ _ 日本".split(" ");
// biome-ignore lint/suspicious/noTemplateCurlyInString: the text must not become code
const text = "*/ throw 1; /* `${a}` \\ \"' </script>\n*/\r\n/ @ts-expect-error\u2028// @ts-nocheck\n# no: yes *\\/ end";

describe("awkward names and texts", async () => {
  const project = createProject({
    "spec/index.ts": specSource(
      `todos: group({ description: words }, {
        raw: route({ method: "POST", path: "/raw", body: text(), responses: { 200: text() } }),
        get: route({ method: "POST", path: "/todo", body: Todo, responses: { 200: Todo } }),
        all: route({ method: "POST", path: "/all", body: All, responses: { 200: All } }),
        upload: route({ method: "POST", path: "/upload", body: z.object({ f: z.file() }), responses: { 200: binary() } }),
        pipe: route({ method: "POST", path: "/pipe", body: binary(), responses: { 200: binary("a/b", { stream: true }) } }),
        watch: route({ method: "GET", path: "/watch", responses: { 200: events({ "*/ \\"": z.json(), constructor: Todo }) } }),
        text: route({ method: "POST", path: "/text", summary: words, description: words, tags: [words], operationId: words,
          body: Text, responses: { 200: response({ body: Text, description: words }) } }),
      }),
      ${keys.map((key, at) => `"${key}": group({}, { "${key}": route({ method: "GET", path: "/${at}", responses: { 200: z.date() } }) }),`).join("\n")}`,
      `const words = ${JSON.stringify(text)} as const;
      const Todo = z.object({ done: z.boolean().default(false), at: z.date() }).meta({ id: "Todo" });
      const All = z.object(Object.fromEntries(${JSON.stringify(ids)}.map((id, at) => ["f" + at, z.object({ at: z.date(), n: id === "Café" ? z.int().default(1) : z.int() }).meta({ id })])));
      const Text = z.object({
        [words]: z.date(),
        literal: z.literal(words).default(words).meta({ title: words, examples: [words] }),
        template: z.templateLiteral([words, z.int()]).optional(),
        pattern: z.string().regex(/^a*\\/[*/]$/).optional(),
      }).meta({ id: "Text", description: words });`,
      "description: words, servers: ['https://example.com/*/a'],",
    ),
  });
  await project.generate({ yaml: true });
  const document = project.document();

  test.each(["typescript-7", "typescript"])("compile with %s, under stable names", async (compiler) => {
    project.write({
      "use.ts": `import { ApiError, createClient } from "./generated/client/index.js";
import type * as sdk from "./generated/client/index.js";
export const authors: [sdk.Date, sdk.File, sdk.Promise, sdk.ApiErrorModel, sdk._404, sdk.TodoInput, sdk.TodosGetRequest, sdk.JsonValue][number] = { at: new Date(), n: 1 };
export const derived: sdk.TodosGetOperationRequest = { body: { at: new Date() } satisfies sdk.TodoRequest };
export const file: Promise<File> = createClient().todos.upload({ body: { f: new Blob([]) } });
export const date: Promise<Date> = createClient().delete.delete();
export const isApiError = (error: unknown) => error instanceof ApiError;`,
    });
    expect(await compile(project, { compiler, ...(compiler === "typescript" && { include: ["use.ts"] }) })).toEqual([]);
  });

  test("each have a component of their own, with a name that OpenAPI allows", () => {
    const { requestBody, responses } = document.paths["/all"].post;
    const namesIn = ({ content }) =>
      Object.values(content["application/json"].schema.properties).map(({ $ref }) => $ref.split("/").at(-1));
    const names = new Set([...namesIn(requestBody), ...namesIn(responses[200])]);
    expect(names.size).toBe(ids.length + 1);
    expect(
      [...names].filter((name) => !/^[\w.-]+$/.test(name) || !Object.hasOwn(document.components.schemas, name)),
    ).toEqual([]);
  });

  test("survive in JSON, YAML and comments", () => {
    expect(document.paths["/text"].post).toMatchObject({ summary: text, description: text, tags: [text] });
    expect(document.components.schemas.Text.properties.pattern.pattern).toBe("^a*\\/[*/]$");
    expect(JSON.stringify(parse(project.read("generated/openapi.yaml")))).toBe(JSON.stringify(document));
    expect(project.read("generated/client/types.ts")).toContain("*\\/ throw 1; /*");
  });

  test("work over HTTP", async () => {
    const at = new Date(0);
    const { addActions } = await project.import("generated/server/index.ts");
    const { url } = await serveApp((app) => {
      const todos = { all: (ctx) => ctx.body, text: (ctx) => ctx.body };
      addActions(app, { todos, ...Object.fromEntries(keys.map((key) => [key, { [key]: () => at }])) });
    });
    const client = (await project.import("generated/client/index.ts")).createClient({ baseUrl: url });
    for (const key of keys) expect(await client[key][key]()).toEqual(at);
    const all = Object.fromEntries(ids.map((_id, index) => [`f${index}`, { at, n: 1 }]));
    expect(await client.todos.all({ body: all })).toEqual(all);
    const body = { [text]: at, template: `${text}1`, pattern: "aa/*" };
    expect(await client.todos.text({ body })).toEqual({ ...body, literal: text });
  });
});

test.each([
  ["one id", "Todo", "Todo", "another schema has the id Todo, at first responses.200 (spec/index.ts:6)"],
  [
    "ids that give one name",
    "a b",
    "a_b",
    "the id a_b gives the same name as the id a b at first responses.200 (spec/index.ts:6)",
  ],
])("two schemas with %s are one fault that names both places", async (_case, first, second, problem) => {
  const project = createProject({
    "spec/index.ts":
      specSource(`first: route({ method: "GET", path: "/a", responses: { 200: z.int().meta({ id: "${first}" }) } }),
second: route({ method: "GET", path: "/b", responses: { 200: z.string().meta({ id: "${second}" }) } }),`),
  });
  expect(await faultsOf(project)).toMatchObject([{ line: 7, subject: "second", problem: `responses.200: ${problem}` }]);
});

test("two schemas with one id share a component if they are alike", async () => {
  const get = (path) => route({ method: "GET", path, responses: { 200: z.int().meta({ id: "Count" }) } });
  const project = projectOf(api({ title: "Test", version: "1", routes: { first: get("/a"), second: get("/b") } }));
  await project.generate({ app: false });
  expect(Object.keys(project.document().components.schemas)).toEqual(["Count", "Problem"]);
});
