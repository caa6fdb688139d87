import { readFileSync } from "node:fs";
import { SwytchApp } from "swytch";
import { describe, expect, test } from "vitest";
import { createApp } from "../app/app.js";
import { createClient } from "../generated/client/index.js";
import { createDatabase } from "./support/postgres.js";
import { createProject } from "./support/project.js";
import { listen, send } from "./support/serve.js";

const password = "correct horse";

async function clientFor(baseUrl, name, action = "register") {
  const { token } = await createClient({ baseUrl }).accounts[action]({ body: { name, password } });
  return createClient({ baseUrl, auth: { user: token } });
}

const databases = {
  sqlite: async () => ({ databaseFile: createProject().path("data/todos.db") }),
  postgres: async () => ({ databaseUrl: await createDatabase() }),
};

describe.each(Object.keys(databases))("on %s", async (provider) => {
  const url = await listen(createApp(await databases[provider](), { logger: false }));
  const anonymous = createClient({ baseUrl: url });

  test("a todo can be added, changed, listed, counted on the page and deleted", async () => {
    const { todos } = await clientFor(url, "ann");
    const due = new Date("2027-03-01T09:00:00.123Z");
    const created = await todos.create.result({ body: { title: "<Water>", due, tag: "home" } });
    await todos.create({ body: { title: "Other" } });
    const params = { id: created.body.id };
    expect(created.headers.location).toBe(`/todos/${params.id}`);
    const changed = { ...params, title: "<Water>", due, tag: "home", done: true };
    expect(await todos.update({ params, body: { done: true } })).toEqual(changed);
    expect(await todos.update({ params, body: {} })).toEqual(changed);
    expect(await todos.list({ query: { tag: ["home", "work"], done: true } })).toEqual({ items: [changed], total: 1 });
    expect((await send(url, "/")).text).toContain("1 of 2 todos are done");
    expect((await send(url, "/swytchserver/static/site.css")).headers["content-type"]).toMatch(/^text\/css/);
    await todos.delete({ params });
    await expect(todos.get({ params })).rejects.toMatchObject({ status: 404, body: { detail: "No such todo" } });
    await expect(todos.get({ params: { id: Number.MAX_SAFE_INTEGER } })).rejects.toMatchObject({ status: 404 });
  });

  test("a todo is its owner's alone", async () => {
    const [bob, eve] = [await clientFor(url, "bob"), await clientFor(url, "eve")];
    const params = { id: (await bob.todos.create({ body: { title: "Mine" } })).id };
    const attempts = [
      eve.todos.get.result({ params }),
      eve.todos.update.result({ params, body: { done: true } }),
      eve.todos.delete.result({ params }),
      anonymous.todos.get.result({ params }),
    ];
    expect((await Promise.all(attempts)).map(({ status }) => status)).toEqual([404, 404, 404, 401]);
    expect((await eve.todos.list()).total).toBe(0);
    expect((await (await clientFor(url, "BOB", "login")).todos.get({ params })).done).toBe(false);
  });

  test("a name is taken once, and needs its password", async () => {
    await clientFor(url, "cat");
    const attempts = [
      anonymous.accounts.register.result({ body: { name: "Cat", password } }),
      anonymous.accounts.login.result({ body: { name: "cat", password: "something else" } }),
      anonymous.accounts.login.result({ body: { name: "nobody", password } }),
    ];
    expect((await Promise.all(attempts)).map(({ status }) => status)).toEqual([409, 401, 401]);
  });

  test("the actor's import is seen by a watcher and in the export", async () => {
    const { todos } = await clientFor(url, "error");
    const changes = await todos.watch();
    await todos.import({ body: "One\r\nTwo\n" });
    const titles = [];
    for await (const change of changes) if (titles.push(change.data.title) === 2) break;
    expect(titles).toEqual(["One", "Two"]);
    const file = await todos.export();
    expect([file.name, await file.text()]).toEqual(["todos.md", "- [ ] One\n- [ ] Two\n"]);
  });

  test("text that a database cannot hold is refused", async () => {
    const { todos } = await clientFor(url, "dan");
    const attempts = [
      todos.create.result({ body: { title: "a\0b" } }),
      todos.list.result({ query: { tag: ["\0"] } }),
      todos.import.result({ body: "a\0b" }),
    ];
    expect((await Promise.all(attempts)).map(({ status }) => status)).toEqual([400, 400, 400]);
  });

  test("a database in the first format opens whole", async () => {
    const settings = await databases[provider]();
    const writer = new SwytchApp().addDatastore(settings.databaseUrl ?? settings.databaseFile, provider);
    const statements = readFileSync(new URL(`frozen/sample-1.${provider}.sql`, import.meta.url), "utf8");
    for (const text of statements.trim().split(/;\n/)) {
      await writer.getDatastore(provider).sql(Object.assign([text], { raw: [text] }));
    }
    await writer.stop();
    const { todos } = await clientFor(await listen(createApp(settings, { logger: false })), "ann", "login");
    const stored = { id: 1, title: "Wäter", done: true, due: new Date("2027-03-01T09:00:00.123Z"), tag: "home" };
    expect((await todos.list()).items).toEqual([stored]);
    expect((await todos.create({ body: { title: "Next" } })).id).toBe(2);
  });
});
