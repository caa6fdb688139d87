import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { initProject } from "../../generator/init/init-project.js";
import { compile, run, swytch } from "../support/compile.js";
import { createProject, repository, specSource } from "../support/project.js";

const manifestOf = (project) => JSON.parse(project.read("package.json"));

test("an empty folder becomes a project that compiles, and a second run changes nothing", async () => {
  const project = createProject();
  const first = await swytch(project, "init");
  expect(first).toMatchObject({ code: 0, stderr: "", stdout: expect.stringMatching(/3 routes.*npm run dev\n$/s) });
  expect(first.stdout).not.toContain("to fill in");
  const { type, dependencies } = manifestOf(project);
  expect([type, Object.keys(dependencies)]).toEqual(["module", ["swytch", "zod"]]);
  expect(resolve(project.root, dependencies.swytch.replace(/^file:/, ""))).toBe(resolve(repository));
  const before = project.snapshot();
  expect(await swytch(project, "init")).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Left alone: /) });
  expect(project.snapshot()).toEqual(before);
  expect(await compile(project)).toEqual([]);
});

test.each(["utf8", "utf16le"])("a package.json in %s only gains keys, in its own layout", (encoding) => {
  const lines = ["\uFEFF{", '\t"scripts": {', '\t\t"dev": "vite"', "\t},", '\t"files": ["a", "é"]', "}"];
  const project = createProject({ "package.json": Buffer.from(lines.join("\r\n"), encoding) });
  const { notes, devCommand } = initProject(project.root);
  const text = project.bytes("package.json").toString(encoding);
  expect(text).toMatch(/^\uFEFF\{\r\n\t"scripts": \{\r\n\t\t"dev": "vite",\r\n\t\t"gen": "swytch gen",\r\n/);
  expect(text).toContain('\t"files": ["a", "é"],\r\n\t"dependencies": {\r\n\t\t"swytch": ');
  expect(text).not.toMatch(/[^\r]\n/);
  expect(Object.keys(JSON.parse(text.slice(1)))).toEqual(["scripts", "files", "dependencies", "devDependencies"]);
  expect([notes, devCommand]).toEqual([[expect.stringContaining('"dev" script is kept')], "npx swytch dev"]);
});

test.each([
  ["what npm install left", {}, {}, "module"],
  ["a folder with code", {}, { "src/old.js": "module.exports = 1;" }, undefined],
  ["a named project", { name: "old" }, {}, undefined],
  ["a CommonJS project", { type: "commonjs" }, {}, "commonjs"],
])("%s keeps its dependency and gets the right module type", (_name, keys, files, type) => {
  const dependencies = { swytch: "file:vendor/swytch.tgz" };
  const project = createProject({ "package.json": JSON.stringify({ ...keys, dependencies }), ...files });
  initProject(project.root);
  expect(manifestOf(project)).toMatchObject({ dependencies });
  expect(manifestOf(project).type).toBe(type);
  expect(project.read("app/main.ts").includes("await")).toBe(type === "module");
});

test("the author's files stay as they are, and their spec gets no sample handlers", () => {
  const own = { "spec/index.ts": specSource(""), "tsconfig.json": "{}", ".gitignore": "x", "app/main.ts": "// mine" };
  const project = createProject(own);
  expect(initProject(project.root).kept.toSorted()).toEqual(Object.keys(own).sort());
  expect(project.snapshot()).toEqual({ ...own, "package.json": expect.any(String) });
});

test("nothing is generated into handlers that were there", () => {
  const project = createProject({ "app/actions/index.ts": "// mine" });
  expect(initProject(project.root)).toMatchObject({ canGenerate: false, kept: ["app/actions"] });
});

test.each([
  [{ "package.json": "{ nope" }, /package.json {2}this is not valid JSON/],
  [{ "package.json": "[]" }, /must hold an object/],
  [{ "package.json": '{ "scripts": null }' }, /"scripts" must be an object/],
  [{ app: "a file" }, /app.* {2}the file system refused/],
])("%j is a fault, and nothing is written", (files, message) => {
  const project = createProject(files);
  expect(() => initProject(project.root)).toThrow(message);
  expect(project.snapshot()).toEqual(files);
});

describe("a copy that is installed elsewhere, as npx's is", () => {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "swytch-init-")));
  const copy = (name, host) => join(scratch, "cache", host, "node_modules/swytch", name);
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));
  beforeAll(() => {
    for (const name of ["dist", "package.json"]) cpSync(join(repository, name), copy(name, "npx"), { recursive: true });
    symlinkSync(join(repository, "node_modules"), join(scratch, "cache/node_modules"), "junction");
  });

  async function initFrom(swytch, resolved) {
    const lock = { packages: { "node_modules/swytch": { resolved } } };
    writeFileSync(join(scratch, "cache/npx/package.json"), JSON.stringify({ dependencies: { swytch } }));
    writeFileSync(join(scratch, "cache/npx/package-lock.json"), JSON.stringify(lock));
    const cwd = join(scratch, "My Café");
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(cwd);
    return { cwd, ...(await run(process.execPath, [copy("dist/generator/cli.js", "npx"), "init"], { cwd })) };
  }

  test.each([
    ["file:../../my packs/swytch.tgz", undefined, "file:../my packs/swytch.tgz"],
    ["github:someone/swytch#v1", "git+ssh://git@example.com/swytch.git#abc", "github:someone/swytch#v1"],
    ["^0.1.0", "https://example.com/swytch.tgz", "https://example.com/swytch.tgz"],
  ])("from %s is named as the new folder needs", async (specifier, resolved, expected) => {
    const { cwd, code } = await initFrom(specifier, resolved);
    const { name, dependencies } = JSON.parse(readFileSync(join(cwd, "package.json"), "utf8"));
    expect([code, name, dependencies.swytch]).toEqual([0, "my-cafe", expected]);
    // zod is not installed there yet.
    expect(existsSync(join(cwd, "generated"))).toBe(false);
  });

  test("is never named by a bare version", async () => {
    const { cwd, code, stderr } = await initFrom("^0.1.0");
    expect([code, existsSync(join(cwd, "package.json"))]).toEqual([1, false]);
    expect(stderr).toContain("npm install");
  });
});
