// No server: the driver's pool is replaced, and its own codec writes and reads the dates.
import oracle from "oracledb";
import { BaseBuffer } from "oracledb/lib/impl/datahandlers/buffer.js";
import { afterEach, expect, test, vi } from "vitest";
import { appWith } from "./providers.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** Answers with the one bound value, as a column of `dbType` would keep it. */
function echoAs(dbType) {
  const statements = [];
  const execute = async (text, [bound] = [], { fetchTypeHandler } = {}) => {
    statements.push(text);
    if (bound === undefined) return {};
    const codec = new BaseBuffer(Buffer.alloc(13));
    if (bound) codec.writeOracleDate(bound.val, bound.type, false);
    const read = bound && codec.parseOracleDate(codec.buf, dbType !== oracle.DB_TYPE_TIMESTAMP_TZ);
    const { converter = (value) => value } = fetchTypeHandler({ name: "AT", dbType }) ?? {};
    return { rows: [{ at: converter(read) }] };
  };
  const connection = { execute, close: async () => {} };
  vi.spyOn(oracle, "createPool").mockImplementation(async ({ sessionCallback }) => {
    await new Promise((resolve) => (sessionCallback ? sessionCallback(connection, "", resolve) : resolve()));
    return { getConnection: async () => connection, close: async () => {} };
  });
  return { statements, ...appWith("oracle://127.0.0.1/shop", "oracle") };
}

test.each(["DATE", "TIMESTAMP", "TIMESTAMP_TZ"])("a %s comes back as it went in, outside UTC too", async (type) => {
  vi.stubEnv("TZ", "America/New_York");
  const { db, statements } = echoAs(oracle[`DB_TYPE_${type}`]);
  for (const at of [new Date("2024-01-15T12:30:05Z"), new Date("1850-07-01T00:00:00Z"), null])
    expect(await db.sql`select ${at} as at from dual`).toEqual([{ at }]);
  expect(statements[0]).toBe("alter session set time_zone = '+00:00'");
});
