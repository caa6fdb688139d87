import type { TodosActions } from "../../generated/server/index.js";
import { Todo } from "../../spec/todos.js";
import { TodoStore } from "../storage/todo-store.js";

const missing = "No such todo";

export const todos: TodosActions = {
  list(ctx) {
    return ctx.get(TodoStore).list(ctx.user.sub, ctx.query);
  },

  async create(ctx) {
    const todo = await ctx.get(TodoStore).add(ctx.user.sub, ctx.body);
    return ctx.toCreated(todo, { headers: { location: ctx.link("todos.get", { id: todo.id }) } });
  },

  async get(ctx) {
    return (await ctx.get(TodoStore).find(ctx.user.sub, ctx.params.id)) ?? ctx.toNotFound(missing);
  },

  async update(ctx) {
    return (await ctx.get(TodoStore).change(ctx.user.sub, ctx.params.id, ctx.body)) ?? ctx.toNotFound(missing);
  },

  async delete(ctx) {
    return (await ctx.get(TodoStore).remove(ctx.user.sub, ctx.params.id)) ? ctx.toNoContent() : ctx.toNotFound(missing);
  },

  async *watch(ctx) {
    yield* ctx.get(TodoStore).changes(ctx.user.sub, ctx.signal);
  },

  async import(ctx) {
    const titles = ctx.body
      .split(/[\r\n]+/)
      .map((line) => line.trim())
      .filter(Boolean);
    const fault = titles.map((title) => Todo.shape.title.safeParse(title).error?.issues[0]).find(Boolean);
    if (fault) return ctx.toValidationProblem([{ in: "body", path: [], message: fault.message }]);
    // The key keeps one owner's imports in order.
    await ctx.actors.importer.tell("addAll", { owner: ctx.user.sub, titles }, { key: ctx.user.sub });
    return ctx.toAccepted();
  },

  async export(ctx) {
    const { items } = await ctx.get(TodoStore).list(ctx.user.sub, { limit: Number.MAX_SAFE_INTEGER, offset: 0 });
    return new File(
      items.map((todo) => `- [${todo.done ? "x" : " "}] ${todo.title}\n`),
      "todos.md",
    );
  },
};
