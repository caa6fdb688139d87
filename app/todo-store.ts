import { EventEmitter, on } from "node:events";
import type { z } from "zod";
import type { Todo as TodoSchema } from "../spec/todos.js";

export type Todo = z.output<typeof TodoSchema>;
export type Change = { event: "changed"; data: Todo } | { event: "deleted"; data: { id: number } };

/** Keeps the todos in memory. */
export class TodoStore {
  readonly #todos = new Map<number, Todo>();
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #lastId = 0;

  all(): Todo[] {
    return [...this.#todos.values()];
  }

  find(id: number): Todo | undefined {
    return this.#todos.get(id);
  }

  add(fields: Omit<Todo, "id">): Todo {
    return this.save({ id: ++this.#lastId, ...fields });
  }

  save(todo: Todo): Todo {
    this.#todos.set(todo.id, todo);
    this.#changes.emit("change", { event: "changed", data: todo });
    return todo;
  }

  remove(id: number): boolean {
    const existed = this.#todos.delete(id);
    if (existed) this.#changes.emit("change", { event: "deleted", data: { id } });
    return existed;
  }

  async *changes(signal: AbortSignal): AsyncGenerator<Change> {
    for await (const [change] of on(this.#changes, "change", { signal })) yield change;
  }
}
