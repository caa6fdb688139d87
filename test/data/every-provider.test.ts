import { randomUUID } from "node:crypto";
import { DatastoreUnavailableError, UniqueViolationError } from "swytch";
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { gate } from "../support/gate.js";
import { listen, send } from "../support/serve.js";
import { appWith, targets } from "./providers.js";

const fails = (promise, code) => expect(promise).rejects.toMatchObject({ code: `SWYTCH_DATA_${code}` });

describe.each(targets)("$name", ({ provider, locate, columns }) => {
  const maxConnections = 4;
  let location, app, db, url, items;
  const tables = [];
  const createTable = async (definition) => {
    const table = db.sql.identifier(`t_${randomUUID().slice(0, 8)}`);
    await db.sql`create table ${table} (${db.sql(Object.assign([definition], { raw: [definition] }))})`;
    tables.push(table);
    return table;
  };
  const add = (on, id, name = `item ${id}`) => on.sql`insert into ${items} (id, name) values (${id}, ${name})`;
  const ids = async (where = db.sql``) =>
    (await db.sql`select id from ${items} ${where} order by id`).map(({ id }) => id);
  const everyConnection = () => Promise.all(Array.from({ length: maxConnections }, () => app.getConnection(provider)));

  beforeAll(async () => {
    location = await locate();
    ({ app, db } = appWith(location, provider, { maxConnections, timeoutMs: 30_000 }));
    url = await listen(app);
    const text = provider === "sqlserver" ? "nvarchar(100)" : "varchar(100)";
    items = await createTable(`id int primary key, name ${text} not null unique`);
  });
  beforeEach(async () => {
    await db.sql`delete from ${items}`;
  });
  afterAll(async () => {
    for (const table of tables) await db.sql`drop table ${table}`;
  });

  test.runIf(provider === "mysql").each([
    ["gives rows", "select 1"],
    ["fails", "signal sqlstate '45000'"],
  ])("a transaction is rolled back that a procedure leaves open when it %s", async (_name, last) => {
    const procedure = db.sql.identifier(`p_${randomUUID().slice(0, 8)}`);
    const ending = db.sql(Object.assign([last], { raw: [last] }));
    await db.sql`create procedure ${procedure}() begin
      start transaction; insert into ${items} values (1, 'left'); ${ending}; end`;
    await db.sql`call ${procedure}()`.catch(() => {});
    const connections = await everyConnection();
    const seen = await Promise.all(connections.map(({ sql }) => sql`select id from ${items}`));
    await Promise.all(connections.map((connection) => connection.release()));
    await db.sql`drop procedure ${procedure}`;
    expect(seen.flat()).toEqual([]);
  });

  describe("queries", () => {
    test("give rows, the first row and the number changed", async () => {
      expect(db.provider).toBe(provider);
      expect(await add(db, 1).count()).toBe(1);
      expect(await add(db, 2)).toEqual([]);
      expect(await db.sql`select * from ${items} order by id`).toEqual([
        { id: 1, name: "item 1" },
        { id: 2, name: "item 2" },
      ]);
      expect(await db.sql`select count(*) as total from ${items}`.first()).toEqual({ total: 2 });
      expect(await db.sql`select * from ${items} where id = ${3}`.first()).toBeUndefined();
      expect(await db.sql`update ${items} set name = name`.count()).toBe(2);
      expect(await db.sql`select * from ${items}`.count()).toBe(0);
      expect(await db.sql`select id from ${items} where id > ${1}`).toEqual([{ id: 2 }]);
      expect(await db.sql`delete from ${items} where id = ${9}`.count()).toBe(0);
    });

    test("run once, and only when awaited", async () => {
      const query = add(db, 1);
      expect(await ids()).toEqual([]);
      await Promise.all([query, query.count(), query.first()]);
      expect(await ids()).toEqual([1]);
    });

    test.each(["'); drop table x; --", "a\\' or 1=1", "? $1 :1 @p1", "Zoë 日本 🎉", "line\r\nend"])(
      "keep %j as text",
      async (name) => {
        await add(db, 1, name);
        expect(await db.sql`select name from ${items} where name = ${name}`).toEqual([{ name }]);
      },
    );

    test("take fragments and lists, empty ones too", async () => {
      const rows = [1, 2, 3].map((id) => db.sql`${id}`);
      for (const id of [1, 2, 3]) await add(db, id);
      const { sql } = db;
      expect(await ids(sql`where id > ${1} and ${sql`name <> ${"item 3"}`}`)).toEqual([2]);
      expect(await ids(sql`where id in (${sql.list(new Set([1, 3]))})`)).toEqual([1, 3]);
      expect(await ids(sql`where id in (${sql.list(rows)})`)).toEqual([1, 2, 3]);
      for (const column of [sql`id`, sql`name`]) {
        expect(await ids(sql`where ${column} in (${sql.list([])})`)).toEqual([]);
        expect(await ids(sql`where ${column} NOT IN ( ${sql.list([])} )`)).toEqual([1, 2, 3]);
      }
    });

    test("quote an identifier", async () => {
      await add(db, 1);
      const name = provider === "oracle" ? "a`]; b.? --" : 'a"`]; b.? --';
      const query = db.sql`select id as ${db.sql.identifier(name)} from ${items} where id = ${1}`;
      expect(await query).toEqual([{ [name]: 1 }]);
      await fails(db.sql`select ${db.sql.identifier("missing")} from ${items}`, "QUERY_FAILED");
    });

    test("check rows against a schema", async () => {
      await add(db, 1);
      const query = db.sql`select * from ${items}`;
      expect(await query.parse(z.object({ id: z.coerce.bigint() })).first()).toEqual({ id: 1n });
      expect(await query.parse(mini.object({ name: mini.string() }))).toEqual([{ name: "item 1" }]);
      await expect(query.parse(z.object({ name: z.int() }))).rejects.toThrow(/Row 1 .*name: .*expected number/);
    });

    test.runIf(["sqlite", "postgres"].includes(provider))("refuse a NUL character as the caller's fault", async () => {
      await expect(db.sql`select ${"a\0b"}`).rejects.toMatchObject({
        status: 400,
        code: "SWYTCH_DATA_TEXT_UNSTORABLE",
      });
    });

    test("give the only row, or say how many there were", async () => {
      const table = await createTable("id int");
      const only = () => db.sql`select * from ${table}`.one();
      await expect(only()).rejects.toThrow("gave no row");
      await db.sql`insert into ${table} values (1)`;
      expect(await only()).toEqual({ id: 1 });
      await db.sql`insert into ${table} values (2)`;
      await expect(only()).rejects.toThrow("gave 2 rows");
    });

    test("refuse what cannot be bound", async () => {
      for (const value of [undefined, Number.NaN, new Date("x"), () => 1, Promise.resolve(1), new Set([1])])
        await fails(db.sql`select * from ${items} where id = ${value}`, "QUERY_INVALID");
      await fails(db.sql`select * from ${items} where id = ${{ big: 1n }}`, "QUERY_INVALID");
      await fails(db.sql`insert into ${items} values (${db.sql.list([])})`, "QUERY_INVALID");
      expect(() => db.sql("select 1")).toThrow(/template tag/);
      expect(() => db.sql.list("abc")).toThrow(/array/);
      expect(() => db.sql.identifier("")).toThrow(/identifier/);
    });

    test("return each kind of value as it went in", async () => {
      const table = await createTable(
        Object.entries(columns)
          .map(([name, type]) => `a_${name} ${type}`)
          .join(", "),
      );
      const rows = [
        [9007199254740993n, true, new Date("2026-03-01T10:00:00.123Z"), Buffer.from([0, 255]), { a: [1, "é"] }],
        [-(2n ** 63n), false, new Date("1969-07-20T20:17:00Z"), Buffer.from("x"), [1, { b: null }]],
        [2 ** 40, true, new Date(0), Buffer.from("y"), [true, false]],
        [null, null, null, null, null],
      ];
      for (const row of rows) {
        await db.sql`delete from ${table}`;
        await db.sql`insert into ${table} values (${db.sql.list(row)})`;
        const read = Object.values(await db.sql`select * from ${table}`.first());
        // SQL Server keeps JSON as text.
        if (provider === "sqlserver") read[4] = JSON.parse(read[4]);
        expect(read).toEqual(row);
      }
      const bytes = new Uint8Array([1, 2, 3]).subarray(1);
      await db.sql`update ${table} set a_bytes = ${bytes}, a_json = ${'{"a":1}'}`;
      expect(await db.sql`select a_bytes, a_json from ${table}`).toEqual([
        { a_bytes: Buffer.from([2, 3]), a_json: provider === "sqlserver" ? '{"a":1}' : { a: 1 } },
      ]);
    });

    test("name a repeated key, and no other fault, as a unique violation", async () => {
      await add(db, 1);
      await expect(add(db, 1, "other")).rejects.toBeInstanceOf(UniqueViolationError);
      await expect(db.transaction((tx) => add(tx, 2, "item 1"))).rejects.toBeInstanceOf(UniqueViolationError);
      await fails(add(db, 2, null), "QUERY_FAILED");
    });
  });

  describe("transactions", () => {
    test("commit on return and roll back on a throw", async () => {
      expect(await db.transaction((tx) => add(tx, 1).count())).toBe(1);
      const error = new Error("No");
      await expect(db.transaction((tx) => add(tx, 2).then(() => Promise.reject(error)))).rejects.toBe(error);
      expect(await ids()).toEqual([1]);
    });

    test("nest as savepoints", async () => {
      await db.transaction(async (tx) => {
        await add(tx, 1);
        const failing = tx.transaction(async (inner) => {
          await inner.transaction((deepest) => add(deepest, 2));
          await add(inner, 1);
        });
        await fails(failing, "UNIQUE_VIOLATION");
        await tx.transaction((inner) => add(inner, 3));
      });
      expect(await ids()).toEqual([1, 3]);
    });

    test("do not commit after a failed statement, even one that was caught or not awaited", async () => {
      for (const settle of [(query) => query.catch(() => {}), (query) => void query.catch(() => {})]) {
        const work = db.transaction(async (tx) => {
          await add(tx, 1);
          await settle(add(tx, 1));
        });
        await fails(work, "TRANSACTION_FAILED");
        expect(await ids()).toEqual([]);
      }
    });

    test("refuse use once ended, and refuse the outer handle meanwhile", async () => {
      const connection = await app.getConnection(provider);
      const ended = await connection.transaction(async (tx) => {
        expect(tx.raw).toBeTruthy();
        await fails(add(connection, 1), "IN_TRANSACTION");
        return tx;
      });
      await fails(add(ended, 1), "RELEASED");
      await fails(ended.transaction(vi.fn()), "RELEASED");
      await add(connection, 2);
      await connection[Symbol.asyncDispose]();
      await connection.release();
      await fails(add(connection, 3), "RELEASED");
      expect(() => connection.raw).toThrow(/released/);
      expect(await ids()).toEqual([2]);
    });

    test("are not shared by concurrent requests", async () => {
      app.mapPost("/add/{id}", async (ctx) => {
        const id = Number(ctx.pathParams.id);
        await (await ctx.getConnection(provider)).transaction(async (tx) => {
          await add(tx, id);
          await new Promise(setImmediate);
          if (id % 2) throw new Error("Odd");
        });
        return "added";
      });
      const all = Array.from({ length: 40 }, (_, id) => id);
      const responses = await Promise.all(all.map((id) => send(url, `/add/${id}`, { method: "POST" })));
      expect(responses.map(({ status }) => status)).toEqual(all.map((id) => (id % 2 ? 500 : 200)));
      expect(await ids()).toEqual(all.filter((id) => id % 2 === 0));
    });
  });

  describe("connections", () => {
    test("are not leaked by 1,000 requests that throw inside a transaction", async () => {
      let thrown = 0;
      app.mapPost("/throw/{id}", async (ctx) => {
        const id = Number(ctx.pathParams.id);
        await (id % 2 ? db : await ctx.getConnection(provider)).transaction(async (tx) => {
          await add(tx, id);
          throw new Error(`Number ${++thrown}`);
        });
      });
      let next = 0;
      const caller = async () => {
        while (next < 1000) expect((await send(url, `/throw/${next++}`, { method: "POST" })).status).toBe(500);
      };
      await Promise.all(Array.from({ length: 20 }, caller));
      expect(thrown).toBe(1000);
      for (const connection of await everyConnection()) {
        expect(await connection.sql`select * from ${items}`).toEqual([]);
        await connection.release();
      }
    });

    test("roll back a transaction that its request left open", async () => {
      const [inserted, resume] = [gate(), gate()];
      let left;
      app.mapPost("/leave", async (ctx) => {
        left = (await ctx.getConnection(provider)).transaction(async (tx) => {
          await add(tx, 1);
          inserted.open();
          await resume.opened;
        });
        await inserted.opened;
        return "left";
      });
      await send(url, "/leave", { method: "POST" });
      for (const connection of await everyConnection()) await connection.release();
      resume.open();
      await fails(left, "RELEASED");
      expect(await ids()).toEqual([]);
    });

    test("roll back a transaction that was begun by hand", async () => {
      const connection = await app.getConnection(provider);
      // On Oracle each statement outside `transaction` commits, and there is no `begin`.
      if (provider !== "oracle") {
        await (provider === "sqlserver" ? connection.sql`begin transaction` : connection.sql`begin`);
        await add(connection, 1);
      }
      await connection.release();
      await add(db, 1, "after");
      expect(await db.sql`select name from ${items}`).toEqual([{ name: "after" }]);
    });

    test("are refused to a request that has ended", async () => {
      let kept;
      app.mapGet("/keep", (ctx) => {
        kept = ctx;
        return "kept";
      });
      await send(url, "/keep");
      await fails(kept.getConnection(provider), "RELEASED");
      for (const connection of await everyConnection()) await connection.release();
    });

    test("run out with a typed error, and come back", async () => {
      const small = appWith(location, provider, { maxConnections: 1, timeoutMs: 300 });
      const held = await vi.waitFor(() => small.app.getConnection(provider), 20_000);
      const error = await small.app.getConnection(provider).catch((error) => error);
      expect(error).toBeInstanceOf(DatastoreUnavailableError);
      expect(error.message).toMatch(/came free in 300 ms/);
      await held.release();
      const forgotten = await small.app.getConnection(provider);
      await small.app.stop();
      await fails(forgotten.sql`select 1`, "RELEASED");
      await fails(small.db.sql`select 1`, "STOPPED");
    });
  });
});
