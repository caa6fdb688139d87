import { existsSync, rmSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { createProject, faultsOf, specSource } from "../support/project.js";

const groupOf = (key) =>
  `${key}: group({ prefix: "/${key}" }, { list: route({ method: "GET", path: "", responses: { 204: null } }) }),`;
const specOf = (...keys) => ({ "spec/index.ts": specSource(keys.map(groupOf).join("\n")) });

async function generated(options, ...keys) {
  const project = createProject(specOf(...keys));
  await project.generate(options);
  return project;
}

test("a second run touches nothing", async () => {
  const project = await generated({}, "a");
  const { ino } = statSync(project.path("generated/openapi.json"));
  expect(await project.generate()).toEqual({ routes: 1, written: [], removed: [], stubs: [], warnings: [] });
  expect(statSync(project.path("generated/openapi.json")).ino).toBe(ino);
});

test("check says what would change, and changes nothing", async () => {
  const project = await generated({}, "a", "b");
  project.write(specOf("a", "c"));
  const before = project.snapshot();
  const { written, removed } = await project.generate({ check: true });
  expect(written).toEqual(expect.arrayContaining(["generated/openapi.json", "app/actions/c.ts"]));
  expect(removed).toEqual(["generated/client/groups/b.ts"]);
  expect(project.snapshot()).toEqual(before);
});

test("output that git checked out with CRLF is not stale", async () => {
  const project = await generated({}, "a");
  project.write(
    Object.fromEntries(Object.entries(project.snapshot()).map(([name, text]) => [name, text.replaceAll("\n", "\r\n")])),
  );
  expect((await project.generate({ check: true })).written).toEqual([]);
});

test("a faulty spec leaves the previous output whole", async () => {
  const project = await generated({}, "a");
  project.write({ "spec/index.ts": specSource(`${groupOf("b")} broken: route({}),`) });
  const before = project.snapshot();
  await faultsOf(project);
  expect(project.snapshot()).toEqual(before);
});

test("a file that cannot be written leaves the previous output whole", async () => {
  const project = await generated({}, "a");
  rmSync(project.path("generated/client/transport"), { recursive: true });
  project.write({ ...specOf("a", "b"), "generated/client/transport": "a file where a folder belongs" });
  const before = project.snapshot();
  expect(await faultsOf(project)).toMatchObject([
    { file: "generated/client/transport", problem: expect.stringContaining("file system") },
  ]);
  expect(project.snapshot()).toEqual(before);
});

test("in the project's own folder, only generated files are removed", async () => {
  const project = await generated({ out: "." }, "a", "b", "c");
  const own = {
    "client/groups/mine.ts": project.read("client/groups/b.ts"),
    "client/groups/c.ts": "// Taken over\n",
    "server/notes.md": "Mine",
  };
  project.write({ ...own, ...specOf("a") });
  expect((await project.generate({ out: "." })).removed).toEqual(["client/groups/b.ts"]);
  expect(project.snapshot()).toMatchObject(own);
});

test("a file of the user's is never overwritten", async () => {
  const project = createProject({ ...specOf("a"), "server/index.ts": "mine", "openapi.json": "{}" });
  const before = project.snapshot();
  expect((await faultsOf(project, { out: "." })).map(({ file }) => file)).toEqual(["server/index.ts", "openapi.json"]);
  expect(project.snapshot()).toEqual(before);
});

test("a list of files that points outside the folder removes nothing", async () => {
  const project = await generated({}, "a");
  project.write({
    "kept.ts": project.read("generated/client/index.ts"),
    "generated/.swytch-files.json": '{"files":["../kept.ts"]}',
  });
  await project.generate();
  expect(existsSync(project.path("kept.ts"))).toBe(true);
});
