import { execFileSync } from "node:child_process";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { swytch } from "../support/compile.js";
import { createProject, specSource } from "../support/project.js";
import { eventually, startSwytch } from "../support/running-command.js";

/** A process that has ended is still listed until something collects it. */
function isRunning(pid) {
  const listed = execFileSync("ps", ["-A", "-o", "pid=,stat="], { encoding: "utf8" });
  return new RegExp(`^\\s*${pid}\\s+[^Z\\s]`, "m").test(listed);
}

const specAt = (path) =>
  specSource(
    `state: route({ method: "GET", path: "${path}", responses: { 200: z.string() } }),`,
    "",
    "actors: { where: actor({ mode: 'thread', messages: { thread: { payload: z.object({}), reply: z.int() } } }) },",
  );

const files = {
  "spec/index.ts": specAt("/one"),
  "lib/word.ts": 'export const word: string = "first";',
  "lib/computed.ts": "",
  "app/templates/page.mustache": "",
  "app/actors/where.ts": `import { threadId } from "node:worker_threads";
import type { WhereActor } from "../../generated/server/index.js";
export const where: WhereActor = () => ({ thread: () => threadId });`,
  // Each server after the first takes the same port, so it fails unless the last one has let go.
  "app/main.ts": `import { createWriteStream, existsSync, readFileSync, writeFileSync } from "node:fs";
import { SwytchApp } from "swytch";
import { addActions, registerActors } from "../generated/server/index.js";
import { word } from "../lib/word.js";
import { where } from "./actors/where.js";

await import(["..", "lib", "computed.js"].join("/"));
const app = new SwytchApp({ logger: false });
const actors = registerActors(app, { where });
addActions(app, { state: () => word });
app.mapGet("/about", async () => ({
  thread: await actors.where.ask("thread", {}),
  words: process.argv.slice(2),
  environment: process.env.SWYTCH_ENV,
}));
app.mapGet("/write", () => {
  writeFileSync("app/state.json", "{}");
  createWriteStream("app/upload.txt").end("text");
  return "written";
});
const { url } = await app.listen(existsSync("app/url") ? readFileSync("app/url", "utf8") : 0);
writeFileSync("app/url", url);
console.log("up", url, process.pid);
`,
};

describe("a session of editing", () => {
  let project;
  let command;
  let url;
  let pid;
  const started = async () => ([, url, pid] = await command.next(/up (\S+) (\d+)\n/));
  const get = async (path) => (await fetch(url + path, { headers: { connection: "close" } })).text();

  beforeAll(() => {
    project = createProject(files);
    command = startSwytch(project, ["dev", "--no-stubs", "--", "--help", "two words"]);
  });
  afterAll(() => command.stop());

  test("generates, and runs the server from source with its words and a thread actor", async () => {
    await started();
    expect(await get("/one")).toContain("first");
    const about = JSON.parse(await get("/about"));
    expect(about).toMatchObject({ words: ["--help", "two words"], environment: "development" });
    expect(about.thread).toBeGreaterThan(0);
  });

  test("data files restart nothing, and a broken spec leaves the server running", async () => {
    await get("/write");
    project.write({ "app/a.db-wal": "x", "app/a.log": "x", "app/store": "SQLite format 3\0", "app/.main.ts.swp": "x" });
    // Long enough for a restart that should not happen to show.
    await new Promise((resolve) => setTimeout(resolve, 400));
    project.write({ "spec/index.ts": specAt("/{id}") });
    await command.next(/the path has \{id\}.*runs on as it was/s);
    expect(await get("/one")).toContain("first");
    expect(command.output).not.toContain("Restarting");
  });

  test("a corrected spec restarts it on the same port", async () => {
    const old = { url, pid };
    project.write({ "spec/index.ts": specAt("/two") });
    await started();
    expect([url, isRunning(old.pid)]).toEqual([old.url, false]);
    expect(await get("/two")).toContain("first");
  });

  test("templates, settings and a module with a computed name restart it, once for a burst", async () => {
    const names = ["lib/computed.ts", "app/templates/page.mustache", ".env", "AppSettings.Development.json"];
    project.write(Object.fromEntries(names.map((name) => [name, "\n"])));
    await command.next(/Restarting: \S+ and 3 more changed/);
    await started();
  });

  test("after a crash it waits for the next edit, here the module that was missing", async () => {
    project.write({ "lib/word.ts": 'export { word } from "./new/word.js";' });
    await command.next(/Cannot find module '.\/new\/word.js'.*The server ended \(exit code 1\)/s);
    project.write({ "lib/new/word.ts": Buffer.from('\uFEFFexport const word = "zwölf";', "utf16le") });
    await started();
    expect(await get("/two")).toContain("zwölf");
  });

  test("SIGTERM ends the server before the command", async () => {
    expect([await command.stop("SIGTERM"), isRunning(pid)]).toEqual([143, false]);
  });
});

test.concurrent.for(["SIGINT", "SIGKILL"])(
  "%s leaves nothing of a server that is stuck and ignores SIGTERM",
  async (signal, { expect, onTestFinished }) => {
    const project = createProject({
      "spec/index.ts": specAt("/one"),
      "stuck.ts": `import { spawn } from "node:child_process";
process.on("SIGTERM", () => {});
console.log("up", process.pid, spawn("sleep", ["60"]).pid, process.env.SWYTCH_ENV);
Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);`,
    });
    const command = startSwytch(project, ["dev", "--main", "stuck.ts"], { SWYTCH_ENV: "staging", NO_COLOR: "1" });
    onTestFinished(() => command.stop());
    const [, server, itsChild, environment] = await command.next(/up (\d+) (\d+) (\w+)\n/);
    expect([environment, isRunning(server), isRunning(itsChild)]).toEqual(["staging", true, true]);
    await command.stop(signal);
    await eventually(() => expect([server, itsChild].filter(isRunning)).toEqual([]));
  },
);

test("a missing entry file is a fault, and a stray word is wrong usage", async () => {
  const project = createProject();
  expect(await swytch(project, "dev")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^app\/main.ts {2}there is no such file\n.*--main/),
  });
  expect(await swytch(project, "dev", "server.ts")).toMatchObject({ code: 2 });
});
