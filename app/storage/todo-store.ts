import { EventEmitter, on } from "node:events";
import type { Database } from "swytch";
import { z } from "zod";
import { Todo as TodoSchema } from "../../spec/todos.js";

type Todo = z.output<typeof TodoSchema>;
type Fields = Omit<Todo, "id">;
type Changes = { [Key in keyof Fields]?: Fields[Key] | undefined };
type Change = { event: "changed"; data: Todo } | { event: "deleted"; data: { id: number } };
type Filter = { done?: boolean | undefined; tag?: string[] | undefined; limit: number; offset: number };

// SQLite has no type for a boolean or a date.
const Row = TodoSchema.extend({ done: z.coerce.boolean(), due: z.coerce.date().nullable() });

/** Each owner's todos. A watcher hears of the changes that this process makes. */
export class TodoStore {
  readonly #db: Database;
  readonly #changes = new EventEmitter().setMaxListeners(0);

  constructor(db: Database) {
    this.#db = db;
  }

  async list(owner: string, { done, tag, limit, offset }: Filter): Promise<{ items: Todo[]; total: number }> {
    const { sql } = this.#db;
    const matching = sql`from todos where owner = ${owner}
      ${done === undefined ? sql`` : sql`and done = ${done}`}
      ${tag === undefined ? sql`` : sql`and tag in (${sql.list(tag)})`}`;
    const items = await sql`select * ${matching} order by id limit ${limit} offset ${offset}`.parse(Row);
    return { items, total: Number((await sql`select count(*) as total ${matching}`.first())?.total) };
  }

  find(owner: string, id: number): Promise<Todo | undefined> {
    return this.#db.sql`select * from todos where owner = ${owner} and id = ${id}`.parse(Row).first();
  }

  async add(owner: string, { title, done, due, tag }: Fields): Promise<Todo> {
    const row = await this.#db.sql`insert into todos (owner, title, done, due, tag)
      values (${owner}, ${title}, ${done}, ${due}, ${tag}) returning *`.first();
    const todo = Row.parse(row);
    this.#announce(owner, { event: "changed", data: todo });
    return todo;
  }

  async change(owner: string, id: number, changes: Changes): Promise<Todo | undefined> {
    const { sql } = this.#db;
    const settings = Object.entries(changes).map(([column, value]) => sql`${sql.identifier(column)} = ${value}`);
    if (settings.length === 0) return this.find(owner, id);
    const todo = await sql`update todos set ${sql.list(settings)} where owner = ${owner} and id = ${id} returning *`
      .parse(Row)
      .first();
    if (todo) this.#announce(owner, { event: "changed", data: todo });
    return todo;
  }

  async remove(owner: string, id: number): Promise<boolean> {
    const existed = (await this.#db.sql`delete from todos where owner = ${owner} and id = ${id}`.count()) > 0;
    if (existed) this.#announce(owner, { event: "deleted", data: { id } });
    return existed;
  }

  async totals(): Promise<unknown> {
    return this.#db.sql`select count(*) as total, count(*) filter (where done) as done from todos`.first();
  }

  // The prefix keeps an owner called `error` from meaning anything to the emitter.
  #announce(owner: string, change: Change): void {
    this.#changes.emit(`owner ${owner}`, change);
  }

  async *changes(owner: string, signal: AbortSignal): AsyncGenerator<Change> {
    for await (const [change] of on(this.#changes, `owner ${owner}`, { signal })) yield change;
  }
}
