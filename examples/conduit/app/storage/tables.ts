import type { Database } from "swytch";

export function createTables(db: Database): Promise<void> {
  return db.transaction(async ({ sql, provider }) => {
    // Several servers may start at once.
    if (provider === "postgres") await sql`select pg_advisory_xact_lock(1)`;
    const id = provider === "postgres" ? sql`bigserial primary key` : sql`integer primary key autoincrement`;
    await sql`
      create table if not exists secrets (name text primary key, value text not null);
      create table if not exists users (
        id ${id}, email text not null, email_key text not null unique, username text not null unique,
        password_hash text not null, bio text not null default '', image text not null default '');
      create table if not exists follows (
        follower_id bigint not null references users, followed_id bigint not null references users,
        primary key (follower_id, followed_id));
      create table if not exists articles (
        id ${id}, slug text unique, author_id bigint not null references users,
        title text not null, description text not null, body text not null,
        created_at timestamptz not null, updated_at timestamptz not null);
      create table if not exists tags (
        article_id bigint not null references articles on delete cascade, name text not null,
        primary key (article_id, name));
      create table if not exists favorites (
        article_id bigint not null references articles on delete cascade, user_id bigint not null references users,
        primary key (article_id, user_id));
      create table if not exists comments (
        id ${id}, article_id bigint not null references articles on delete cascade,
        author_id bigint not null references users, body text not null, created_at timestamptz not null);
      create index if not exists articles_by_time on articles (created_at, id);
      create index if not exists articles_by_author on articles (author_id);
      create index if not exists tags_by_name on tags (name);
      create index if not exists favorites_by_user on favorites (user_id);
      create index if not exists comments_by_article on comments (article_id)`;
  });
}
