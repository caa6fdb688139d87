import type { Database } from "swytch";
import { z } from "zod";

const Row = z.object({ id: z.coerce.bigint(), title: z.string(), due: z.date().nullable() });
type Book = z.output<typeof Row>;

export class Shelf {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  add(title: string, due: Date | null): Promise<Book> {
    return this.#db.transaction((tx) =>
      tx.sql`insert into books (title, due) values (${title}, ${due}) returning *`.parse(Row).one(),
    );
  }

  after(id: bigint): Promise<Book | undefined> {
    return this.#db.sql`select * from books where id > ${id} order by id`.parse(Row).first();
  }
}
