import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createDatabase } from "../support/postgres.js";
import { loggedApp, stopLater } from "../support/serve.js";

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "swytch-data-"));
  stopLater(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An app with one datastore. It is stopped when the test file is done. */
export function appWith(connectionString, provider, options) {
  const { app, logs } = loggedApp();
  app.addDatastore(connectionString, provider, options);
  stopLater(() => app.stop());
  return { app, logs, db: app.getDatastore(provider) };
}

const standard = { int8: "bigint", flag: "boolean", moment: "timestamptz", bytes: "blob", json: "json" };
const given = (provider, columns) => {
  const url = process.env[`SWYTCH_TEST_${provider.toUpperCase()}_URL`];
  return url ? [{ name: provider, provider, locate: () => url, columns: { ...standard, ...columns } }] : [];
};

/** SQLite and PostgreSQL, and each other provider whose URL is in the environment. */
export const targets = [
  { name: "sqlite", provider: "sqlite", locate: () => join(temporaryFolder(), "test.db"), columns: standard },
  { name: "sqlite in memory", provider: "sqlite", locate: () => ":memory:", columns: standard },
  {
    name: "postgres",
    provider: "postgres",
    locate: createDatabase,
    columns: { ...standard, bytes: "bytea", json: "jsonb" },
  },
  ...given("mysql", { moment: "datetime(3)" }),
  ...given("sqlserver", { flag: "bit", moment: "datetime2(3)", bytes: "varbinary(max)", json: "nvarchar(max)" }),
  ...given("oracle", { int8: "number(19)", moment: "timestamp with time zone" }),
];
