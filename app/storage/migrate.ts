import type { Database } from "swytch";

/** A database keeps the number of steps that it has had. So never change a step: add one. */
const steps: ((db: Database) => Promise<unknown>)[] = [
  async ({ sql, provider }) => {
    const id = provider === "postgres" ? sql`bigserial primary key` : sql`integer primary key autoincrement`;
    await sql`create table accounts (name text primary key, password_hash text not null)`;
    await sql`create table todos (
      id ${id}, owner text not null references accounts,
      title text not null, done boolean not null, due timestamptz, tag text
    )`;
    await sql`create index todos_by_owner on todos (owner, id)`;
  },
];

/** Brings a new or older database up to date. */
export function migrate(database: Database): Promise<void> {
  return database.transaction(async (db) => {
    // Several servers may start at once.
    if (db.provider === "postgres") await db.sql`select pg_advisory_xact_lock(1)`;
    await db.sql`create table if not exists migrations (step integer primary key)`;
    const taken = (await db.sql`select step from migrations`).length;
    if (taken > steps.length) throw new Error("A newer version of this service wrote the database. Upgrade to it.");
    for (const [index, step] of steps.entries()) {
      if (index < taken) continue;
      await step(db);
      await db.sql`insert into migrations values (${index + 1})`;
    }
  });
}
