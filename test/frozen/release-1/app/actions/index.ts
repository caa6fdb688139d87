import type { Actions, BooksActions, ContextOf } from "../../generated/server/index.js";
import { Shelf } from "../shelf.js";

const cover = (ctx: ContextOf<"books.cover">) => ctx.toOk(ctx.body.file);

const books: BooksActions = {
  async list(ctx) {
    const book = await ctx.get(Shelf).after(ctx.query.after ?? 0n);
    return { items: book ? [book] : [], next: book?.id ?? null };
  },
  async add(ctx) {
    const book = await ctx.get(Shelf).add(`${ctx.body.title}, for ${ctx.user.sub}`, ctx.body.due);
    await ctx.evictCache("books");
    await ctx.actors.reminders.tell("schedule", book, { key: "shelf" });
    return ctx.toCreated(book, { headers: { location: ctx.link("books.get", { id: book.id }) } });
  },
  get: async (ctx) => (await ctx.get(Shelf).after(ctx.params.id - 1n)) ?? ctx.toNotFound("No such book"),
  clear() {},
  cover,
  async *watch() {
    yield { event: "added", data: { id: 7n, title: "New", due: null }, id: 1 };
  },
};

export const actions: Actions = { books, greet: (ctx) => `Hello ${ctx.body.name}` };
