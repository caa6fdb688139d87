import { existsSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { DatastoreUnavailableError, SwytchApp } from "swytch";
import { expect, test } from "vitest";
import { gate } from "../support/gate.js";
import { appWith, temporaryFolder } from "./providers.js";

test("a relative file is made under the working directory, with its folders, WAL and foreign keys", async () => {
  const file = join(temporaryFolder(), "a/b c/app.db");
  const app = new SwytchApp({ contentRoot: temporaryFolder() });
  app.addDatastore(`Data Source=${relative(".", file)}`, "sqlite");
  const db = app.getDatastore("sqlite");
  expect(await db.sql`pragma journal_mode`).toEqual([{ journal_mode: "wal" }]);
  await db.sql`create table a (id integer primary key); create table b (a references a)`;
  await expect(db.sql`insert into b values (1)`).rejects.toThrow(/FOREIGN KEY/);
  await app.stop();
  expect(existsSync(file)).toBe(true);
  await app.start();
  expect(await db.sql`select * from a`).toEqual([]);
  await app.stop();
});

test("each :memory: datastore is its own", async () => {
  await appWith(":memory:", "sqlite").db.sql`create table a (id)`;
  await expect(appWith(":memory:", "sqlite").db.sql`select * from a`).rejects.toThrow(/no such table/);
});

test("a writer waits for another's lock without blocking it, and a reader does not wait", async () => {
  const file = join(temporaryFolder(), "app.db");
  const [{ db }, { db: other }] = [appWith(file, "sqlite"), appWith(file, "sqlite", { timeoutMs: 30_000 })];
  const { db: impatient } = appWith(file, "sqlite", { timeoutMs: 200, maxConnections: 1 });
  await db.sql`create table a (id)`;
  const [locked, resume] = [gate(), gate()];
  const holding = db.transaction(async (tx) => {
    await tx.sql`insert into a values (1)`;
    locked.open();
    await resume.opened;
  });
  await locked.opened;
  const waiting = Promise.all([
    other.sql`insert into a values (${2}) returning id`,
    other.sql`insert into a values (${3})`.count(),
  ]);
  await expect(impatient.sql`insert into a values (0)`).rejects.toBeInstanceOf(DatastoreUnavailableError);
  expect(await db.sql`select * from a`).toEqual([]);
  resume.open();
  await holding;
  expect(await waiting).toEqual([[{ id: 2 }], 1]);
  await impatient.transaction((tx) => tx.sql`insert into a values (4)`);
  expect((await db.sql`select id from a order by id`).map(({ id }) => id)).toEqual([1, 2, 3, 4]);
});

test("a connection that gave up on a lock can still commit", async () => {
  const { app, db } = appWith(join(temporaryFolder(), "app.db"), "sqlite", { timeoutMs: 200 });
  await db.sql`create table a (id)`;
  const connection = await app.getConnection("sqlite");
  await db.transaction(() => expect(connection.sql`insert into a values (${1})`).rejects.toThrow(/locked/));
  await connection.sql`insert into a values (${2})`;
  await connection.transaction((tx) => tx.sql`insert into a values (${3})`);
  expect(await db.sql`select * from a`).toEqual([{ id: 2 }, { id: 3 }]);
});

test("a script runs whole, with triggers, comments and semicolons in text", async () => {
  const { db } = appWith(":memory:", "sqlite");
  const rows = await db.sql`
    create table a (note); -- it's; a comment
    create table b (note, at timestamp default current_timestamp); /* ; */
    create trigger copy after insert on a begin
      insert into b (note) values (case when 1 then new.note end);
    end;
    insert into a values ('x; ''y''');
    select * from b; -- done`;
  expect(rows).toEqual([{ note: "x; 'y'", at: expect.any(Date) }]);
  await expect(db.sql`delete from a where note = ${"x"}; delete from b`).rejects.toThrow(/one statement/);
});

test("whole numbers are bound as integers, and what would be stored wrongly is refused", async () => {
  const { db } = appWith(":memory:", "sqlite");
  expect(await db.sql`select ${1} || '' as a, ${1.5} as b`).toEqual([{ a: "1", b: 1.5 }]);
  await expect(db.sql`select ${2n ** 63n}`).rejects.toThrow(/64 bits/);
  await expect(db.sql`select ${"a\0b"}`).rejects.toThrow(/NUL/);
});

test("a read-only datastore refuses to write, and a file that is no database says so", async () => {
  const file = join(temporaryFolder(), "app.db");
  await appWith(file, "sqlite").db.sql`create table a (id)`;
  const { db } = appWith(`Data Source=${file};Mode=ReadOnly`, "sqlite");
  expect(await db.transaction((tx) => tx.sql`select * from a`)).toEqual([]);
  await expect(db.sql`insert into a values (1)`).rejects.toThrow(/readonly/);
  writeFileSync(`${file}.txt`, "Not a database. ".repeat(100));
  await expect(appWith(`${file}.txt`, "sqlite").db.sql`select 1`).rejects.toThrow(/not a database/);
});
