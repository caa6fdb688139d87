import { readdirSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { diffProject } from "../../generator/diff/diff-project.js";
import { run, swytch } from "../support/compile.js";
import { createProject, specSource } from "../support/project.js";

const spec = (body, reply) =>
  specSource(`add: route({ method: "POST", path: "/todos", body: z.object({ ${body} }),
  responses: { 201: z.object({ ${reply} }) } }),`);

// The project is a folder of its repository, and its spec has moved on since the commit.
let repo;
let project;
const changesSince = (old, options) => diffProject(old, { cwd: project.root, ...options });

beforeAll(async () => {
  repo = createProject({ "api/spec/index.ts": spec("größe: z.int()", "id: z.int()") });
  project = { root: repo.path("api") };
  await repo.generate({ cwd: project.root, app: false, yaml: true });
  await repo.generate({ cwd: project.root, app: false, out: "../other out" });
  const settings = ["user.name=Test", "user.email=test@example.com", "commit.gpgsign=false"].flatMap((one) => [
    "-c",
    one,
  ]);
  for (const words of [
    ["init", "-b", "main"],
    ["add", "."],
    ["commit", "-m", "First"],
    ["branch", "spec"],
  ])
    expect(await run("git", [...settings, ...words], { cwd: repo.root })).toMatchObject({ code: 0 });
  repo.write({
    "api/first.ts": repo.read("api/spec/index.ts"),
    "api/safe.ts": spec("größe: z.int()", "id: z.int(), done: z.boolean()"),
    "api/spec/index.ts": spec("größe: z.int(), due: z.date()", "id: z.int(), done: z.boolean()"),
  });
});

test("a breaking change since a git ref is listed and exits 1, with nothing written", async () => {
  const before = repo.snapshot();
  expect(await swytch(project, "diff", "main")).toEqual({
    code: 1,
    stderr: "",
    stdout: `Breaking
  POST /todos
    request body.due: The field is new and required. [field]

Not breaking
  POST /todos
    response 201 body.done: The field is new. [field]

2 changes since main, 1 breaking.\n`,
  });
  expect(repo.snapshot()).toEqual(before);
});

test("--json gives the changes as data, and a harmless one exits 0", async () => {
  const { code, stdout } = await swytch(
    project,
    "diff",
    "HEAD",
    "--json",
    "--spec",
    "safe.ts",
    "--out",
    "../other out",
  );
  const change = { rule: "field", breaking: false, operation: "POST /todos", place: "response 201 body.done" };
  expect([code, JSON.parse(stdout)]).toEqual([
    0,
    { breaking: false, changes: [{ ...change, message: "The field is new." }] },
  ]);
});

test("an unchanged contract says so", async () => {
  expect(await swytch(project, "diff", "generated/openapi.yaml", "--spec", "first.ts")).toMatchObject({
    code: 0,
    stdout: "No changes since generated/openapi.yaml.\n",
  });
});

test.each([
  [[], "Give one OpenAPI file or git ref"],
  [["nowhere", "--json"], "There is no file nowhere, and no such git ref."],
  [["main", "--spec", "absent.ts"], "absent.ts"],
])("diff %j exits 2, with the cause and no stack", async (words, cause) => {
  const { code, stdout, stderr } = await swytch(project, "diff", ...words);
  expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(cause) });
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("a file in any format or encoding, and a branch named like a folder, give the same changes", async () => {
  const [json, yaml] = ["json", "yaml"].map((kind) => repo.read(`api/generated/openapi.${kind}`));
  const files = {
    "marked.JSON": `\uFEFF${json}`,
    "wide.json": Buffer.from(`\uFEFF${json}`, "utf16le"),
    "latin.yml": Buffer.from(yaml.replaceAll("\n", "\r\n"), "latin1"),
  };
  repo.write(files);
  const expected = await changesSince("main");
  expect(expected).toHaveLength(2);
  for (const old of ["spec", ...Object.keys(files).map(repo.path)])
    expect(await changesSince(old), old).toEqual(expected);
});

test("a ref is never an option or a shell command", async () => {
  const before = readdirSync(project.root);
  await expect(changesSince("--output=made")).rejects.toThrow('a git ref cannot start with "-"');
  await expect(changesSince("main; touch made")).rejects.toThrow("no such git ref");
  expect(readdirSync(project.root)).toEqual(before);
});

test("an unreadable OLD names its cause", async () => {
  repo.write({
    "api/cut.json": '{ "openapi": "3.1.0", "paths": {',
    "api/empty.yaml": "",
    "api/loop.yaml": "a: &a [*a]",
  });
  await expect(changesSince("cut.json")).rejects.toThrow("Cannot read cut.json: it is neither JSON nor YAML");
  await expect(changesSince("loop.yaml")).rejects.toThrow("Cannot read loop.yaml");
  await expect(changesSince("empty.yaml")).rejects.toThrow("it is no OpenAPI document");
  await expect(changesSince("main", { out: "built" })).rejects.toThrow(/built\/openapi.json at main.*--out/s);
});
