import { renameSync, rmSync, statSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { swytch } from "../support/compile.js";
import { createProject, specSource } from "../support/project.js";
import { eventually, startSwytch } from "../support/running-command.js";

const specWith = (before) =>
  specSource('ping: route({ method: "GET", path: "/ping", summary, responses: { 204: null } }),', before);
const importing = (name) => specWith(`import { summary } from "${name}";`);
const saying = (text) => `export const summary = "${text}";\n`;

// The tests are one session of editing.
let project;
let command;
const generated = (text) => eventually(() => expect(project.document().paths["/ping"].get.summary).toBe(text));

beforeAll(() => {
  project = createProject({ "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./shared/*"] } } }' });
  command = startSwytch(project, ["gen", "--watch", "--no-stubs"]);
});
afterAll(() => command.stop());

test("waits for a spec that is not there yet", async () => {
  await command.next(/spec\/index.ts {2}there is no such file/);
  project.write({ "shared/text.ts": saying("first"), "spec/index.ts": importing("../shared/text.js") });
  await generated("first");
});

test("follows an import through atomic saves, and rewrites only what changed", async () => {
  const written = () => statSync(project.path("generated/client/transport/send.ts")).ctimeMs;
  const before = written();
  for (const text of ["second", "third"]) {
    project.write({ "shared/.text.tmp": saying(text) });
    renameSync(project.path("shared/.text.tmp"), project.path("shared/text.ts"));
    await generated(text);
  }
  expect(written()).toBe(before);
});

test("prints a fault, keeps the output and goes on", async () => {
  project.write({ "shared/text.ts": "export const = ;" });
  await command.next(/shared\/text.ts:1 {2}syntax error.*Nothing was written/s);
  await generated("third");
  project.write({ "shared/text.ts": saying("mended") });
  await generated("mended");
  expect(command.output).not.toMatch(/^\s+at /m);
});

test("follows a folder that is deleted and made again", async () => {
  rmSync(project.path("shared"), { recursive: true });
  await command.next(/cannot find the module \.\.\/shared\/text.js/);
  for (const text of ["back", "again"]) {
    project.write({ "shared/text.ts": saying(text) });
    await generated(text);
  }
});

test("waits for an import that is missing, under an alias too", async () => {
  project.write({ "spec/index.ts": importing("@/later/text.js") });
  await command.next(/cannot find the module @\/later\/text.js/);
  project.write({ "shared/later/text.ts": saying("arrived") });
  await generated("arrived");
  await command.next(/changed: .*\n/);
});

test("a burst is one run, and a file that is no longer imported is none", async () => {
  const from = command.output.length;
  project.write({ "shared/text.ts": saying("unused"), "spec/unused.ts": "" });
  // Long enough for a run that should not happen to show.
  await new Promise((resolve) => setTimeout(resolve, 400));
  for (const text of ["a", "b", "c"]) project.write({ "shared/later/text.ts": saying(text) });
  await command.next(/changed: .*\n/);
  await generated("c");
  expect(command.output.slice(from).match(/1 route/g)).toHaveLength(1);
});

test("a change during a run is not lost, even in a file that is new to it", async () => {
  const edit = `writeFileSync("shared/new.ts", ${JSON.stringify(saying("during"))})`;
  project.write({
    "shared/new.ts": saying("before"),
    "spec/index.ts": specWith(`import { writeFileSync } from "node:fs";
import { summary } from "../shared/new.js";
if (summary === "before") ${edit};`),
  });
  await generated("during");
});

test("reads JavaScript and JSON afresh, though Node caches them", async () => {
  project.write({
    "shared/word.json": '{ "word": "one" }',
    "shared/mark.mjs": 'export const mark = "!";',
    "spec/index.ts": specWith(`import words from "../shared/word.json";
import { mark } from "../shared/mark.mjs";
const summary = words.word + mark;`),
  });
  await generated("one!");
  project.write({ "shared/word.json": '{ "word": "two" }', "shared/mark.mjs": 'export const mark = "?";' });
  await generated("two?");
});

test("survives a spec that exits", async () => {
  project.write({ "spec/index.ts": "process.exit(3);" });
  await command.next(/process.exit\(3\) was called/);
  project.write({ "spec/index.ts": specWith('const summary = "alive";') });
  await generated("alive");
});

test("--watch with --check is wrong usage", async () => {
  expect(await swytch(project, "gen", "--watch", "--check")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--watch.*--check/),
  });
});
