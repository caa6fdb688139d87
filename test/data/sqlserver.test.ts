// The real driver against a loopback server that speaks just enough TDS to log in and to say "done".
import { once } from "node:events";
import { createServer } from "node:net";
import { DatastoreUnavailableError } from "swytch";
import { expect, test } from "vitest";
import { stopLater } from "../support/serve.js";
import { appWith } from "./providers.js";

const done = `fd${"00".repeat(12)}`;
const answers = {
  // To a pre-login: a version, and no encryption. To a login: TDS 7.4 is accepted.
  18: "00000b0006" + "0100110001" + "ff" + "100000000000" + "02",
  16: `ad0a00${"01" + "74000004" + "00" + "10000000"}${done}`,
};

/** It cuts a connection off at a statement that holds `cut_off`, and answers nothing while `state.isSilent`. */
async function connect(options, cut = "destroy") {
  const state = { isSilent: false };
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on("error", () => {}));
    socket.on("data", (packet) => {
      if (packet.includes("cut_off", 0, "utf16le") || packet.includes("cut_off", 1, "utf16le")) return socket[cut]();
      if (state.isSilent) return;
      const body = Buffer.from(answers[packet[0]] ?? done, "hex");
      socket.write(Buffer.concat([Buffer.from([4, 1, 0, 8 + body.length, 0, 0, 1, 0]), body]));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const location = `Server=127.0.0.1,${server.address().port};User Id=me;Password=secret;Encrypt=false`;
  const { db } = appWith(location, "sqlserver", options);
  const drop = () => {
    for (const socket of sockets) socket.destroy();
  };
  stopLater(() => drop(server.close()));
  return { db, state, drop };
}

test.each(["destroy", "resetAndDestroy"])("a connection lost by %s is an outage that passes", async (cut) => {
  const { db } = await connect({}, cut);
  expect(await db.sql`delete from notes`).toEqual([]);
  await expect(db.sql`delete from cut_off`).rejects.toBeInstanceOf(DatastoreUnavailableError);
  await expect(db.transaction((tx) => tx.sql`delete from cut_off`)).rejects.toBeInstanceOf(DatastoreUnavailableError);
  expect(await db.sql`delete from notes`).toEqual([]);
});

test("a server that stops answering a kept connection is an outage", async () => {
  const { db, state, drop } = await connect({ timeoutMs: 2000 });
  await db.sql`delete from notes`;
  state.isSilent = true;
  await expect(db.sql`delete from notes`).rejects.toBeInstanceOf(DatastoreUnavailableError);
  await expect(db.transaction(() => {})).rejects.toBeInstanceOf(DatastoreUnavailableError);
  drop();
});
