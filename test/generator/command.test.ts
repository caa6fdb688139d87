import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { swytch } from "../support/compile.js";
import { createProject, repository, specSource } from "../support/project.js";

const spec = specSource('ping: route({ method: "GET", path: "/ping", responses: { 204: null } }),');

test("gen writes where it is told, and --check follows it", async () => {
  const project = createProject({ "api/main.ts": spec });
  const flags = ["--spec", "api/main.ts", "--out", "out"];
  expect(await swytch(project, "gen", ...flags, "--check")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("out/openapi.json"),
  });
  expect(existsSync(project.path("out"))).toBe(false);
  expect(await swytch(project, "gen", ...flags)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^1 route: wrote.*1 stub to fill in: ping/s),
  });
  expect(await swytch(project, "gen", ...flags, "--check")).toMatchObject({
    code: 0,
    stdout: "1 route: everything is up to date.\n",
  });
});

test("a fault is printed with its place and remedy, and no stack", async () => {
  const project = createProject({ "spec/index.ts": spec.replace("/ping", "/{id}") });
  expect(await swytch(project, "gen")).toEqual({
    code: 1,
    stdout: "",
    stderr: `spec/index.ts:6  ping: the path has {id}, but there are no params
  Add params: z.object({ id: z.string() }).

1 fault. Nothing was written.\n`,
  });
});

test("--help and --version need no project", async () => {
  const project = createProject();
  const { version } = JSON.parse(readFileSync(`${repository}/package.json`, "utf8"));
  expect(await swytch(project, "--version")).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await swytch(project, "gen", "--help")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/--spec.*--out.*--check/s),
  });
});

test.each([
  [["generate"], "There is no command generate"],
  [["gen", "--ouput", "x"], "--ouput"],
  [["gen", "--out"], "--out"],
])("%j is wrong usage", async (words, message) => {
  expect(await swytch(createProject(), ...words)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});
