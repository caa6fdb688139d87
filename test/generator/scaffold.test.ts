import { describe, expect, test } from "vitest";
import { compile } from "../support/compile.js";
import { createProject, specSource } from "../support/project.js";
import { serveApp } from "../support/serve.js";

const get = (key) => `"${key}": route({ method: "GET", path: "/${key}", responses: { 200: z.string() } }),`;
const groupOf = (key, ...members) => `"${key}": group({ prefix: "/${key}" }, { ${members.join(" ")} }),`;
const specOf = (...members) => ({ "spec/index.ts": specSource(members.join("\n")) });
const todos = groupOf("todos", get("list"), get("find"));
const header = 'import type { TodosActions } from "../../generated/server/index.js";\n';
const stub = (margin, step = margin) =>
  `${margin}/** GET /todos/find */\n${margin}find(ctx) {\n${margin}${step}return ctx.toNotImplemented();\n${margin}}`;

async function scaffolded(source) {
  const project = createProject({ ...specOf(todos), "app/actions/todos.ts": source });
  return { project, result: await project.generate() };
}

test("a new project's stubs compile and answer 501", async () => {
  const project = createProject(
    specOf(
      todos,
      get("health"),
      groupOf("delete", groupOf("in-depth", get("a-b"))),
      groupOf("index", get("x")),
      groupOf("actions", get("x")),
    ),
  );
  expect((await project.generate()).stubs).toEqual([
    "todos.list",
    "todos.find",
    "health",
    "delete.in-depth.a-b",
    "index.x",
    "actions.x",
  ]);
  expect(await compile(project)).toEqual([]);
  const [{ addActions }, { actions }] = [
    await project.import("generated/server/index.ts"),
    await project.import("app/actions/index.ts"),
  ];
  const { send } = await serveApp((app) => addActions(app, actions));
  for (const path of ["/todos/find", "/health", "/delete/in-depth/a-b"])
    expect((await send(path)).body).toMatchObject({ status: 501 });
});

describe("a new route adds one stub and changes no other byte", () => {
  const before = `${header}\n// Größe:  odd   spacing\nexport const todos: TodosActions = {\n  list : ( ) => 'x', // last\n};\n`;
  const after = before.replace("// last\n", `// last\n\n${stub("  ")},\n`);

  test.each([
    ["LF", (text) => Buffer.from(text)],
    ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["a byte-order mark", (text) => Buffer.from(`\uFEFF${text}`)],
    ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
    ["Latin-1", (text) => Buffer.from(text, "latin1")],
    ["tabs", (text) => Buffer.from(text.replace(/^( {2})+/gm, (spaces) => "\t".repeat(spaces.length / 2)))],
  ])("with %s", async (_name, save) => {
    const { project, result } = await scaffolded(save(before));
    expect(result.stubs).toEqual(["todos.find"]);
    expect(project.bytes("app/actions/todos.ts").toString("latin1")).toBe(save(after).toString("latin1"));
  });

  test.each([
    [
      "no trailing comma",
      "export const todos: TodosActions = {\n    list: () => 'x' // last\n};",
      `export const todos: TodosActions = {\n    list: () => 'x', // last\n\n${stub("    ")},\n};`,
    ],
    [
      "one line",
      "export const todos = { list: () => 'x' } satisfies TodosActions;",
      `export const todos = { list: () => 'x',\n\n${stub("  ")},\n } satisfies TodosActions;`,
    ],
    [
      "a factory",
      "export const make = (): TodosActions => ({\n  list: () => 'x',\n});",
      `export const make = (): TodosActions => ({\n  list: () => 'x',\n\n${stub("  ")},\n});`,
    ],
  ])("in an object with %s", async (_name, source, expected) => {
    const { project } = await scaffolded(header + source);
    expect(project.read("app/actions/todos.ts")).toBe(header + expected);
  });
});

test("a class gets a typed method", async () => {
  const { project } = await scaffolded(
    `${header}export class Todos implements TodosActions {\n  list() {\n    return this.name;\n  }\n  name = "x";\n}\n`,
  );
  expect(project.read("app/actions/todos.ts")).toContain('find(ctx: Parameters<TodosActions["find"]>[0]) {');
  expect(await compile(project)).toEqual([]);
});

test("handlers are found wherever they were moved", async () => {
  const project = createProject(specOf(groupOf("todos", get("list"))));
  await project.generate();
  project.write({
    ...specOf(todos),
    "app/actions/todos.ts": 'export { mine as todos } from "./deep/mine.js";\n',
    "app/actions/deep/mine.ts":
      'import type { TodosActions as T } from "../../../generated/server/index.js";\nexport const mine: T = {\n  list: () => "x",\n};\n',
  });
  expect((await project.generate()).written.filter((path) => path.startsWith("app"))).toEqual([
    "app/actions/deep/mine.ts",
  ]);
});

test("a new group gets a file, and a place in the index", async () => {
  const project = createProject(specOf(todos));
  await project.generate();
  project.write(
    specOf(
      groupOf("todos", get("list"), get("find"), groupOf("notes", get("all"))),
      groupOf("userProfiles", get("me")),
      get("health"),
    ),
  );
  expect((await project.generate()).stubs).toEqual(["todos.notes.all", "userProfiles.me", "health"]);
  expect(project.read("app/actions/index.ts")).toContain(
    'import { todos } from "./todos.js";\nimport { userProfiles } from "./user-profiles.js";\n',
  );
  expect(await compile(project)).toEqual([]);
});

test("a handler or group that has gone is reported and kept", async () => {
  const project = createProject(specOf(todos, groupOf("notes", get("all"))));
  await project.generate();
  const own = Object.fromEntries(Object.entries(project.snapshot()).filter(([name]) => name.startsWith("app")));
  project.write(specOf(groupOf("todos", get("list"))));
  const { warnings } = await project.generate();
  expect(warnings.map(({ file, line, subject }) => [file, line, subject])).toEqual([
    ["app/actions/todos.ts", 10, "todos.find"],
    ["app/actions/index.ts", 7, "notes"],
    ["app/actions/notes.ts", 3, undefined],
  ]);
  expect(project.snapshot()).toMatchObject(own);
});

test("an object with a spread may already have the handler, so it is left alone", async () => {
  const source = `${header}declare const base: TodosActions;\nexport const todos: TodosActions = { ...base };\n`;
  expect((await scaffolded(source)).project.read("app/actions/todos.ts")).toBe(source);
});

test("a file with a syntax error is reported and left alone", async () => {
  const source = `${header}export const todos: TodosActions = {\n  list( {\n`;
  const { project, result } = await scaffolded(source);
  expect(result.warnings).toMatchObject([
    { file: "app/actions/todos.ts", problem: expect.stringContaining("syntax error") },
  ]);
  expect(project.read("app/actions/todos.ts")).toBe(source);
});

test("an unrelated file with the group's name is not overwritten", async () => {
  const { project } = await scaffolded("export const mine = 1;\n");
  expect(project.read("app/actions/todos.ts")).toBe("export const mine = 1;\n");
  expect(project.read("app/actions/index.ts")).toContain('from "./todos-handlers.js"');
});
