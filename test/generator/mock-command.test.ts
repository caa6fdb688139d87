import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, test } from "vitest";
import { swytch } from "../support/compile.js";
import { createProject, repository, specSource } from "../support/project.js";
import { send, stopLater } from "../support/serve.js";

const spec = specSource('id: route({ method: "GET", path: "/id", responses: { 200: z.uuid() } }),');
const project = createProject({ "api/main.ts": spec });

async function start(...flags) {
  const words = [join(repository, "dist/generator/cli.js"), "mock", "--spec", "api/main.ts", "--port", "0", ...flags];
  const child = spawn(process.execPath, words, { cwd: project.root, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  stopLater(() => child.kill() && exited);
  const printed = String(await Promise.race([once(child.stdout, "data"), exited]));
  expect(printed).toMatch(/^Mocking 1 route of Test at http:\/\/127\.0\.0\.1:\d+\n$/);
  return new URL(printed.split(" ").at(-1));
}

test("it prints its URL, follows --seed, writes nothing, and says when its port is taken", async () => {
  const urls = await Promise.all([start(), start("--seed", "other")]);
  const [first, second] = await Promise.all(urls.map((url) => send(url, "/id")));
  expect([first.status, second.status]).toEqual([200, 200]);
  expect(first.body).not.toBe(second.body);
  expect(Object.keys(project.snapshot())).toEqual(["api/main.ts"]);
  expect(await swytch(project, "mock", "--spec", "api/main.ts", "--port", urls[0].port)).toEqual({
    code: 1,
    stdout: "",
    stderr: `Cannot listen on ${urls[0].origin}: the port is in use.\n  Choose another with --port; 0 takes any free one.\n`,
  });
});

test.each([
  [["--port", "65536"], 2, '--port takes a number from 0 to 65535, not "65536"'],
  [["--host", "http://localhost"], 2, "--host takes a name or an address"],
  [["--port", "0"], 1, "spec/index.ts  there is no such file"],
])("%j is refused", async (flags, code, message) => {
  expect(await swytch(project, "mock", ...flags)).toMatchObject({ code, stderr: expect.stringContaining(message) });
});
