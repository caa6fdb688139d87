import { SwytchApp } from "swytch";
import { createClient, type Todo } from "./generated/client/index.js";
import { addActions } from "./generated/server/index.js";

declare function find(owner: string, id: number): Promise<Todo | undefined>;
declare const token: string;
declare const signal: AbortSignal;
declare const body: { title: string; due: null };

const app = new SwytchApp();
addActions(app, {
  todos: {
    async get(ctx) {
      const todo = await find(ctx.user.sub, ctx.params.id);
      return todo ? ctx.toOk(todo) : ctx.toNotFound({ detail: "No such todo" });
    },
    create: (ctx) => ({ id: 1, ...ctx.body }),
    async clear() {},
    async *watch(ctx) {
      ctx.signal.throwIfAborted();
      yield { event: "changed", data: todo };
    },
  },
});
app.addAction("GET,POST", "/hello/{name}", (ctx) => `Hello ${ctx.pathParams.name}`);
const { url: baseUrl } = await app.listen("http://127.0.0.1:0");

const client = createClient({ baseUrl, auth: { user: token }, fetch });
const todo = await client.todos.get({ params: { id: 1 } });
export const { ok, status, headers } = await client.todos.get.result({ params: { id: 1 } });
for await (const change of await client.todos.watch()) change.data;
await client.todos.create({ body }, { signal, timeout: 5000, retries: 0 });
await app.stop();
