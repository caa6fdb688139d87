import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createApp } from "../../app/app.js";
import { succeed } from "../support/compile.js";
import { repository } from "../support/project.js";

const scratch = mkdtempSync(join(tmpdir(), "swytch-sdk-"));
const [sdk, user, tarball] = ["sdk", "user", "todos-client-1.0.0.tgz"].map((name) => join(scratch, name));
const tool = (name) => join(repository, "node_modules/.bin", name);
const app = createApp({ databaseFile: ":memory:" }, { logger: false });

beforeAll(async () => {
  await succeed(repository, process.execPath, "dist/generator/cli.js", "sdk", "--out", sdk);
  await succeed(sdk, "npm", "pack", "--pack-destination", scratch);
  mkdirSync(user);
  writeFileSync(join(user, "package.json"), "{}");
  await succeed(user, "npm", "install", "--offline", "--no-audit", "--no-fund", tarball);
});

afterAll(async () => {
  await app.stop();
  rmSync(scratch, { recursive: true, force: true });
});

test("publint and arethetypeswrong pass it", async () => {
  expect(await succeed(scratch, tool("publint"), "--strict", tarball)).toContain("All good");
  expect(await succeed(scratch, tool("attw"), "--no-definitely-typed", tarball)).toContain("No problems found");
});

test.each(["mts", "cts"])("installed alone, it compiles and calls the sample from a .%s file", async (extension) => {
  const { url } = await app.listen(0);
  const main = `import { createClient, type Todo } from "todos-client";
import { createQueries } from "todos-client/query";
async function main() {
  const body = { name: "${extension}", password: "correct horse" };
  const { token } = await createClient({ baseUrl: "${url}" }).accounts.register({ body });
  const client = createClient({ baseUrl: "${url}", auth: { user: token } });
  const todo: Todo = await client.todos.create({ body: { title: "Rest", due: new Date(5) } });
  // @ts-expect-error the types are real
  todo.nothing;
  console.log(todo.due?.getTime(), createQueries(client).todos.list.key().join());
}
main();`;
  writeFileSync(join(user, `main.${extension}`), main);
  const tsc = join(repository, "node_modules/typescript/bin/tsc");
  await succeed(user, process.execPath, tsc, "--strict", "--module", "nodenext", `main.${extension}`);
  expect(await succeed(user, process.execPath, `main.${extension[0]}js`)).toBe("5 api,todos,list\n");
  expect(readdirSync(join(user, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["todos-client"]);
});

test("its README has a call for each group", () => {
  expect(readFileSync(join(sdk, "README.md"), "utf8")).toMatch(
    /## accounts.*client\.accounts\..*## todos.*client\.todos\./s,
  );
});
