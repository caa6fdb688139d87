import { exactly } from "../exactly.js";
import { createClient, type Note, type Tree } from "./generated/client/index.js";

const baseUrl = "http://127.0.0.1";
const client = createClient({
  baseUrl,
  fetch,
  auth: { user: async () => "token", staff: { username: "a", password: "b" } },
});
// @ts-expect-error an undeclared scheme
createClient({ baseUrl, auth: { admin: "token" } });
// @ts-expect-error the spec names no server
createClient({});

const { notes, books, values, media } = client;
const params = { id: 1 };

exactly<{ id: number; title: string; done: boolean }>()(await notes.get({ params }));
// @ts-expect-error a param of the wrong type
notes.get({ params: { id: "1" } });
// @ts-expect-error a param of the wrong name
notes.get({ params: { noteId: 1 } });
// @ts-expect-error no params
notes.get();
// @ts-expect-error no params
notes.get.url({});
// @ts-expect-error no such operation
notes.fetch({ params });
// @ts-expect-error no input is declared
client.health({ params });
exactly<undefined>()(await client.health(undefined, { timeout: 1 }));

await notes.list();
await notes.list({ query: { tag: ["a"] }, headers: { "x-trace": "1" } });
// @ts-expect-error an undeclared query field
notes.list({ query: { size: 1 } });
await notes.create({ body: { title: "A default may be left out" } });
// @ts-expect-error a wrong body
notes.create({ body: { title: 1 } });
// @ts-expect-error no body
notes.create({});
// @ts-expect-error no body is declared
notes.get({ params, body: {} });

const found = await notes.get.result({ params });
if (found.ok) exactly<Note>()(found.body);
if (found.status === 404) exactly<string | undefined>()(found.body.detail);
if (found.status === 409) exactly<string>()(found.body.holder);
if (found.status === 503) exactly<string>()(found.body.title);
// @ts-expect-error an undeclared status
found.status === 418;
// @ts-expect-error not narrowed
found.body.id;
const created = await notes.create.result({ body: { title: "Rest" } });
if (created.ok) exactly<number>()(created.headers["x-left"]);

await books.pages.line({ params: { book: 1n, page: 1, line: "a" } });
// @ts-expect-error a group's param is missing
books.pages.line({ params: { page: 1, line: "a" } });

const converted = await values.convert({ body: { words: "a b", at: 1, id: "unbranded" } });
exactly<{ at: number; id: string; on: Date; count: bigint }>()(converted);
// @ts-expect-error a transform's output side
values.convert({ body: { words: ["a"], at: 1, id: "1" } });
exactly<unknown>()(await values.any({ body: 1 }));
exactly<string[]>()(await values.mini({ body: {} }));
exactly<Note | null>()(await values.maybe());
exactly<Tree[]>()((await values.tree({ body: { name: "root", children: [] } })).children);
const pet = await values.pet({ body: { kind: "cat", lives: 9 } });
if (pet.kind === "cat") exactly<number>()(pet.lives);

exactly<File>()(await media.bytes({ body: new Uint8Array(1) }));
exactly<ReadableStream<Uint8Array>>()(await media.flow());
exactly<string>()(await media.text({ body: "a" }));
await media.upload({ body: { photo: new File([], "a.png"), caption: "hi" } });
// @ts-expect-error text is not a file
media.upload({ body: { photo: "a.png", caption: "hi" } });
for await (const change of await media.watch()) {
  if (change.event === "changed") exactly<Note>()(change.data);
  else exactly<{ id: number }>()(change.data);
}
