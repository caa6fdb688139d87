import { randomUUID } from "node:crypto";
import postgres from "postgres";
import { startServer } from "./postgres-server.js";
import { stopLater } from "./serve.js";

/** The URL of a new, empty database on the server that the whole run shares. */
export async function createDatabase() {
  const url = new URL(process.env.SWYTCH_TEST_POSTGRES_URL);
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  const sql = postgres(url.href, { max: 1 });
  try {
    await sql`create database ${sql(name)}`;
  } finally {
    await sql.end();
  }
  url.pathname = name;
  return url.href;
}

/** A private server with `url`, `stop(mode?)`, and `start()` on the same port. It ends with the test file. */
export async function startPostgres() {
  const server = await startServer(process.env.SWYTCH_TEST_POSTGRES_HOME);
  stopLater(() => server.stop("immediate"));
  return server;
}
