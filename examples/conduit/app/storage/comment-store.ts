import type { Database, Sql } from "swytch";
import { z } from "zod";
import { Comment } from "../../spec/comments.js";
import { ProfileRow, profileColumns, type Viewer, withAuthor } from "./profile-columns.js";

const Row = Comment.omit({ author: true }).extend({ ...ProfileRow.shape, authorId: z.int() });

export class CommentStore {
  readonly #sql: Sql;

  constructor({ sql }: Database) {
    this.#sql = sql;
  }

  /** An article's comments; or just the one with `id`. */
  async list(
    article: number,
    viewer: Viewer,
    id?: number,
  ): Promise<(z.output<typeof Comment> & { authorId: number })[]> {
    const sql = this.#sql;
    const rows = await sql`
      select comments.id, author_id as "authorId", body, created_at as "createdAt", created_at as "updatedAt",
        ${profileColumns(sql, viewer)}
      from comments join users on users.id = author_id
      where article_id = ${article} ${id === undefined ? sql`` : sql`and comments.id = ${id}`}
      order by created_at desc, comments.id desc`.parse(Row);
    return rows.map(withAuthor);
  }

  /** Gives the new comment's id. */
  async add(article: number, author: number, body: string): Promise<number> {
    const { id } = await this.#sql<{ id: number }>`
      insert into comments (article_id, author_id, body, created_at)
      values (${article}, ${author}, ${body}, ${new Date()}) returning id`.one();
    return id;
  }

  async remove(id: number): Promise<void> {
    await this.#sql`delete from comments where id = ${id}`;
  }
}
