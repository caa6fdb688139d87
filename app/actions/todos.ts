import type { TodosActions } from "../../generated/server/index.js";
import { TodoStore } from "../todo-store.js";

const store = new TodoStore();

export const todos: TodosActions = {
  list({ query: { done, tag = [], limit, offset } }) {
    const found = store
      .all()
      .filter((todo) => todo.done === (done ?? todo.done) && tag.every((name) => todo.tags.includes(name)));
    return { items: found.slice(offset, offset + limit), total: found.length };
  },

  create(ctx) {
    const todo = store.add(ctx.body);
    return ctx.toCreated(todo, { headers: { location: ctx.link("todos.get", { id: todo.id }) } });
  },

  get(ctx) {
    return store.find(ctx.params.id) ?? ctx.toNotFound({ detail: "No such todo" });
  },

  update(ctx) {
    const todo = store.find(ctx.params.id);
    if (!todo) return ctx.toNotFound({ detail: "No such todo" });
    const { title = todo.title, done = todo.done, due = todo.due, tags = todo.tags } = ctx.body;
    return store.save({ id: todo.id, title, done, due, tags });
  },

  delete(ctx) {
    return store.remove(ctx.params.id) ? ctx.toNoContent() : ctx.toNotFound({ detail: "No such todo" });
  },

  clear() {
    for (const { id } of store.all()) store.remove(id);
  },

  async *watch(ctx) {
    yield* store.changes(ctx.signal);
  },

  import(ctx) {
    const titles = ctx.body
      .split(/[\r\n]+/)
      .map((line) => line.trim())
      .filter(Boolean);
    if (titles.some((title) => [...title].length > 200)) {
      return ctx.toValidationProblem([{ in: "body", path: [], message: "A line may have 200 characters" }]);
    }
    return titles.map((title) => store.add({ title, done: false, due: null, tags: [] }));
  },

  export() {
    return new File(
      store.all().map((todo) => `- [${todo.done ? "x" : " "}] ${todo.title}\n`),
      "todos.md",
    );
  },
};
