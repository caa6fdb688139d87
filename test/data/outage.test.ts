import { once } from "node:events";
import { connect, createServer } from "node:net";
import { inspect } from "node:util";
import { DatastoreUnavailableError } from "swytch";
import { describe, expect, test, vi } from "vitest";
import { gate } from "../support/gate.js";
import { startPostgres } from "../support/postgres.js";
import { password } from "../support/postgres-server.js";
import { listen, send, stopLater } from "../support/serve.js";
import { appWith, targets } from "./providers.js";

/** A loopback server that hands each socket to `accept`. `drop` cuts them all. */
async function tcpServer(accept) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on("error", () => {}));
    accept(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const drop = () => {
    for (const socket of sockets) socket.destroy();
  };
  stopLater(() => drop(server.close()));
  return { port: server.address().port, drop };
}

test.each(["fast", "immediate"])("requests are 503 after a %s stop of PostgreSQL, and recover", async (mode) => {
  const server = await startPostgres();
  // Far longer than the test may take, so a request that waited for it would fail the test.
  const { app, db, logs } = appWith(server.url, "postgres", { maxConnections: 3, timeoutMs: 600_000 });
  app.mapGet("/", async (ctx) => (await ctx.getConnection("postgres")).sql`select count(*) from notes`.first());
  const url = await listen(app);
  const statuses = async () =>
    new Set((await Promise.all(Array.from({ length: 30 }, () => send(url, "/")))).map(({ status }) => status));
  await db.sql`create table notes (id int)`;
  expect(await statuses()).toEqual(new Set([200]));

  const [inserted, stopped] = [gate(), gate()];
  const caught = db.transaction(async (tx) => {
    await tx.sql`insert into notes values (1)`;
    inserted.open();
    await stopped.opened;
  });
  const running = db.sql`select pg_sleep(600)`.catch((error) => error);
  await inserted.opened;
  await server.stop(mode);
  expect(await running).toBeInstanceOf(DatastoreUnavailableError);
  expect(await statuses()).toEqual(new Set([503]));
  const response = await send(url, "/");
  expect(response.headers["retry-after"]).toBe("1");
  expect(response.body.detail).toBe("The database is unavailable. Try again shortly.");
  expect(logs.at(-1).msg).toMatch(/postgres datastore is unavailable: .*ECONNREFUSED/);
  stopped.open();
  await expect(caught).rejects.toBeInstanceOf(DatastoreUnavailableError);

  await server.start();
  await vi.waitFor(async () => expect(await statuses()).toEqual(new Set([200])), 20_000);
  expect((await send(url, "/")).body).toEqual({ count: 0 });
  expect(JSON.stringify(logs)).not.toContain(password);
});

describe.each(["postgres", "mysql", "sqlserver", "oracle"])("%s", (provider) => {
  test.each([
    ["never answers", () => {}],
    ["hangs up", (socket) => socket.destroy()],
  ])("a server that %s is unavailable, and the password stays out of sight", async (_, accept) => {
    const { port, drop } = await tcpServer(accept);
    const { app, db, logs } = appWith(`${provider}://me:${password}@127.0.0.1:${port}/app`, provider, {
      timeoutMs: 150,
    });
    const error = await db.sql`select 1`.catch((error) => error);
    expect(error).toBeInstanceOf(DatastoreUnavailableError);
    expect(logs).toHaveLength(1);
    expect(inspect([error, logs, db], { depth: null })).not.toContain(password);
    drop();
    await app.stop();
  });
});

describe.each(targets.filter(({ provider }) => provider !== "sqlite"))("$name", ({ provider, locate }) => {
  const ping = (db) => (provider === "oracle" ? db.sql`select 1 as one from dual` : db.sql`select 1 as one`);

  test("a cut connection is unavailable, and the pool replaces it", async () => {
    const url = new URL(await locate());
    const { hostname, port } = url;
    const proxy = await tcpServer((socket) => {
      const onward = connect(Number(port), hostname).on("error", () => socket.destroy());
      socket.pipe(onward).pipe(socket);
      socket.on("close", () => onward.destroy());
    });
    url.host = `127.0.0.1:${proxy.port}`;
    const { db } = appWith(url.href, provider, { maxConnections: 1 });
    const cut = db.transaction(async (tx) => {
      await ping(tx);
      proxy.drop();
      await ping(tx);
    });
    await expect(cut).rejects.toBeInstanceOf(DatastoreUnavailableError);
    expect(await ping(db)).toEqual([{ one: 1 }]);
  });

  test("a wrong password is named as the cause and not shown", async () => {
    const url = new URL(await locate());
    url.password = "not-the-one";
    const error = await ping(appWith(url.href, provider).db).catch((error) => error);
    expect(error.message).toMatch(/authentication failed|access denied|login failed|logon denied/i);
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain("not-the-one");
  });
});
