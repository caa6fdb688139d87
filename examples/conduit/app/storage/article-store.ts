import type { Database, SqlFragment } from "swytch";
import { z } from "zod";
import { Article, type ArticleFilter, type NewArticle, type UpdateArticle } from "../../spec/articles.js";
import { ProfileRow, profileColumns, type Viewer, withAuthor } from "./profile-columns.js";

const Row = Article.omit({ author: true, tagList: true }).extend({
  ...ProfileRow.shape,
  id: z.int(),
  authorId: z.int(),
  favorited: z.coerce.boolean(),
});

export type StoredArticle = z.output<typeof Article> & { id: number; authorId: number };
type Filter = z.output<typeof ArticleFilter> & { followedBy?: number };

/** The words of any script are kept. The id at the end makes it unique, and never `feed`. */
function slugOf(title: string, id: number): string {
  const start = [...title.normalize("NFKC").toLowerCase()].slice(0, 80).join("");
  return [...(start.match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["article"]), id].join("-");
}

async function setTags({ sql }: Database, id: number, names: readonly string[]): Promise<void> {
  const rows = [...new Set(names)].filter(Boolean).map((name) => sql`(${id}, ${name})`);
  await sql`delete from tags where article_id = ${id}`;
  if (rows.length > 0) await sql`insert into tags values ${sql.list(rows)}`;
}

export class ArticleStore {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  /** Two statements, however many articles there are. */
  async #select(rest: SqlFragment, viewer: Viewer): Promise<StoredArticle[]> {
    const { sql } = this.#db;
    const chosen = sql`from articles join users on users.id = author_id ${rest}`;
    const rows = await sql`
      select articles.id, author_id as "authorId", slug, title, description, body,
        created_at as "createdAt", updated_at as "updatedAt", ${profileColumns(sql, viewer)},
        (select count(*) from favorites where article_id = articles.id) as "favoritesCount",
        exists (select 1 from favorites where article_id = articles.id and user_id = ${viewer ?? null}) as favorited
      ${chosen}`.parse(Row);
    const tagLists = new Map(rows.map(({ id }): [number, string[]] => [id, []]));
    const tags = await sql<{ article_id: number; name: string }>`
      select * from tags where article_id in (select articles.id ${chosen})`;
    for (const { article_id, name } of tags) tagLists.get(article_id)?.push(name);
    // Sorted here, since the two databases collate differently.
    return rows.map((row) => ({ ...withAuthor(row), tagList: tagLists.get(row.id)?.sort() ?? [] }));
  }

  async find(slug: string, viewer: Viewer): Promise<StoredArticle | undefined> {
    return (await this.#select(this.#db.sql`where slug = ${slug}`, viewer))[0];
  }

  async list(filter: Filter, viewer: Viewer): Promise<{ articles: StoredArticle[]; articlesCount: number }> {
    const { sql } = this.#db;
    const { tag, author, favorited, followedBy, limit, offset } = filter;
    const where = [
      tag && sql`articles.id in (select article_id from tags where name = ${tag})`,
      author && sql`author_id in (select id from users where username = ${author})`,
      favorited &&
        sql`articles.id in (select article_id from favorites join users on id = user_id where username = ${favorited})`,
      followedBy && sql`author_id in (select followed_id from follows where follower_id = ${followedBy})`,
    ].reduce<SqlFragment>((all, condition) => (condition ? sql`${all} and ${condition}` : all), sql`where true`);
    const page = sql`${where} order by created_at desc, articles.id desc limit ${limit} offset ${offset}`;
    const { total } = await sql<{ total: number }>`select count(*) as total from articles ${where}`.one();
    return { articles: await this.#select(page, viewer), articlesCount: total };
  }

  /** Gives the new article's slug. */
  add(author: number, { title, description, body, tagList = [] }: z.output<typeof NewArticle>): Promise<string> {
    const now = new Date();
    return this.#db.transaction(async (db) => {
      const { id } = await db.sql<{ id: number }>`
        insert into articles (author_id, title, description, body, created_at, updated_at)
        values (${author}, ${title}, ${description}, ${body}, ${now}, ${now}) returning id`.one();
      await db.sql`update articles set slug = ${slugOf(title, id)} where id = ${id}`;
      await setTags(db, id, tagList);
      return slugOf(title, id);
    });
  }

  /** Gives the article's slug, which follows its title. */
  update(
    before: StoredArticle,
    { title = before.title, description, body, tagList }: z.output<typeof UpdateArticle>,
  ): Promise<string> {
    const slug = slugOf(title, before.id);
    return this.#db.transaction(async (db) => {
      const changed = await db.sql`
        update articles set slug = ${slug}, title = ${title}, updated_at = ${new Date()},
          description = coalesce(${description ?? null}, description), body = coalesce(${body ?? null}, body)
        where id = ${before.id}`.count();
      if (tagList && changed > 0) await setTags(db, before.id, tagList);
      return slug;
    });
  }

  async remove(id: number): Promise<void> {
    await this.#db.sql`delete from articles where id = ${id}`;
  }

  async setFavorite(slug: string, user: number, isFavorite: boolean): Promise<void> {
    const { sql } = this.#db;
    if (isFavorite)
      await sql`insert into favorites select id, ${user} from articles where slug = ${slug} on conflict do nothing`;
    else
      await sql`delete from favorites where user_id = ${user} and article_id in (select id from articles where slug = ${slug})`;
  }

  async tags(): Promise<string[]> {
    const rows = await this.#db.sql<{ name: string }>`select name from tags group by name order by count(*) desc, name`;
    return rows.map(({ name }) => name);
  }
}
