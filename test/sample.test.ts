import { expect, test } from "vitest";
import { createApp } from "../app/app.js";
import { createClient } from "../generated/client/index.js";
import { listen } from "./support/serve.js";

const client = createClient({ baseUrl: await listen(createApp({ logger: false })) });

test("a todo can be added, changed, listed and deleted", async () => {
  const due = new Date("2027-03-01T09:00:00Z");
  const created = await client.todos.create.result({ body: { title: "Water", due, tags: ["home"] } });
  const params = { id: created.body.id };
  expect(created.headers.location).toBe(`/todos/${params.id}`);
  expect(await client.todos.update({ params, body: { done: true } })).toEqual({
    ...params,
    title: "Water",
    due,
    tags: ["home"],
    done: true,
  });
  expect((await client.todos.list({ query: { tag: ["home"], done: true } })).total).toBe(1);
  await client.todos.delete({ params });
  await expect(client.todos.get({ params })).rejects.toMatchObject({ status: 404, body: { detail: "No such todo" } });
});

test("an import is seen by a watcher and in the export", async () => {
  const changes = await client.todos.watch();
  await client.todos.import({ body: "One\r\nTwo\n" });
  const titles = [];
  for await (const change of changes) if (titles.push(change.data.title) === 2) break;
  expect(titles).toEqual(["One", "Two"]);
  const file = await client.todos.export();
  expect([file.name, await file.text()]).toEqual(["todos.md", "- [ ] One\n- [ ] Two\n"]);
});
