import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { swytch } from "../support/compile.js";
import { createProject, specSource } from "../support/project.js";
import { startSwytch } from "../support/running-command.js";

const ping = 'ping: route({ method: "GET", path: "/ping", responses: { 204: null } }),';
const spec = specSource(ping);

test.each([
  ["generate", "There is no command generate. Did you mean gen?"],
  ["mokc", "There is no command mokc. Did you mean mock?"],
  ["DOC", "There is no command DOC. Did you mean docs?"],
  ["serve", "There is no command serve."],
  ["gen --wach", "Unknown option '--wach'. Did you mean --watch?"],
  ["gen check", "Unexpected argument 'check'. Did you mean --check?"],
  ["gen --force", "Unknown option '--force'."],
  ["init shop", "Unexpected argument 'shop'. Make the folder, and run swytch init inside it."],
  [
    "dev --port 1",
    "Unknown option '--port'. The server chooses its address: swytch dev -- --urls http://127.0.0.1:3000",
  ],
])("swytch %s says what was meant, if that is clear", async (words, line) => {
  const { code, stderr } = await swytch(createProject(), ...words.split(" "));
  expect([code, stderr.split("\n")[0]]).toEqual([2, line]);
});

test("help with a command's name shows only that command", async () => {
  const { stdout } = await swytch(createProject(), "help", "sdk");
  expect(stdout.match(/^swytch \w+/gm)).toEqual(["swytch sdk"]);
});

test.each(["gen", "dev"])("%s in a subfolder shows the way to the project", async (name) => {
  const project = createProject({ "package.json": "{}", "spec/index.ts": spec, "app/actions/a.ts": "" });
  expect(await swytch({ root: project.path("app/actions") }, name)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no such file\n  There is a project at ../.., so run the command there."),
  });
  project.write({ "app/package.json": "{}" });
  expect((await swytch({ root: project.path("app/actions") }, name)).stderr).toContain("no such file\n  Create it");
});

test.each([
  ["", true],
  ["registerActors(app, actors);", false],
])("new actors are listed first, with a reminder unless main.ts has %j", async (main, reminds) => {
  const actors = "actors: { mail: actor({ messages: { send: { payload: z.string() } } }) },";
  const project = createProject({ "spec/index.ts": specSource(ping, "", actors), "app/main.ts": main });
  const { stdout } = await swytch(project, "gen");
  expect(stdout).toContain("changed: app/actions/index.ts, app/actors/mail.ts, app/actors/index.ts, generated/");
  expect(stdout.includes("call registerActors(app, actors)")).toBe(reminds);
});

test("docs does not advise uploading a folder that holds other files", async () => {
  const project = createProject({ "spec/index.ts": spec, "app/main.ts": "" });
  expect((await swytch(project, "docs", "--out", "app")).stdout).toContain("would also publish main.ts.");
  expect((await swytch(project, "docs")).stdout).toContain("upload the folder as it is");
});

test("git sees none of a new project's site, SDK package or database", async () => {
  const project = createProject({ "data/app.db": "", "data/app.db-wal": "", "app/sdk/own.ts": "" });
  for (const name of ["init", "docs", "sdk"]) expect(await swytch(project, name)).toMatchObject({ code: 0 });
  const git = (...words) => execFileSync("git", words, { cwd: project.root, encoding: "utf8" });
  git("init", "--quiet");
  const untracked = git("ls-files", "--others", "--exclude-standard");
  expect(untracked).toContain("app/sdk/own.ts");
  expect(untracked).not.toMatch(/^(site|sdk|data)\//m);
});

test("dev shows Swytch's refusal with only the author's frames, and the author's own error in full", async () => {
  const main = `import { SwytchApp } from "swytch";
const app = new SwytchApp();
app.mapGet("/", () => "").withPolicies({ rateLimit: "fair" });
await app.listen(0);`;
  const project = createProject({ "spec/index.ts": spec, "app/main.ts": main });
  const command = startSwytch(project, ["dev"]);
  try {
    const [, frames] = await command.next(
      /rate limit fair.*\[SWYTCH_POLICY_UNREGISTERED\]\n([\s\S]*?)The server ended/,
    );
    expect(frames).toBe("  at app/main.ts:4\n");
    project.write({ "app/main.ts": 'throw Object.assign(new Error("mine"), { detail: 7 });' });
    await command.next(/Error: mine\n\s+at .*main.ts:1.*detail: 7/s);
  } finally {
    await command.stop("SIGTERM");
  }
});
