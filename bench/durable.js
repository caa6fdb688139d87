import { randomUUID } from "node:crypto";
import { setTimeout as pause } from "node:timers/promises";
import { PgBoss } from "pg-boss";
import { SwytchApp } from "swytch";
import { createHome, startServer } from "../test/support/postgres-server.ts";
import { interleave, median, printTable, ratio, whole } from "./figures.js";

const [total, width] = [3000, 8];

async function rateOf(work) {
  const startedAt = performance.now();
  await work();
  return (total * 1000) / (performance.now() - startedAt);
}

/** Fills a backlog from several senders, and then empties it. */
async function fillAndEmpty(send, empty) {
  let sent = 0;
  const sender = async () => {
    while (sent < total) await send(sent++);
  };
  return { sent: await rateOf(() => Promise.all(Array.from({ length: width }, sender))), handled: await rateOf(empty) };
}

async function durable(url, keyOf) {
  const app = new SwytchApp().addDatastore(url, "postgres");
  const { promise, resolve } = Promise.withResolvers();
  let left = total;
  const ref = app.actors.register(randomUUID(), () => ({ work: () => --left || resolve() }), {
    mode: "durable",
    instances: { max: width },
  });
  // It makes the queue, outside the timing.
  await ref.tell("work", { turn: -1 }, { delayMs: 3_600_000 });
  const send = (turn) => ref.tell("work", { turn }, { key: keyOf(turn) });
  return fillAndEmpty(send, () => Promise.all([app.start(), promise])).finally(() => app.stop());
}

/** Fetching in a loop, in batches of 100, is faster than pg-boss's own `work`. */
async function plain(url, policy, keyOf) {
  const [boss, name] = [await new PgBoss(url).start(), randomUUID()];
  await boss.createQueue(name, { policy });
  const empty = async () => {
    for (let left = total; left > 0; ) {
      const jobs = await boss.fetch(name, { batchSize: 100 });
      await (jobs.length > 0 ? boss.complete(name, jobs) : pause(1));
      left -= jobs.length;
    }
  };
  return fillAndEmpty((turn) => boss.send(name, { turn }, { singletonKey: keyOf(turn) }), empty).finally(() =>
    boss.stop(),
  );
}

export async function measure({ rounds }) {
  const { home, remove } = await createHome();
  try {
    const { url } = await startServer(home);
    const rows = [];
    for (const [name, policy, keyOf] of [
      ["No keys", "standard", () => undefined],
      ["100 keys", "key_strict_fifo", (turn) => String(turn % 100)],
    ]) {
      const results = await interleave(rounds, {
        ours: () => durable(url, keyOf),
        theirs: () => plain(url, policy, keyOf),
      });
      const cells = (key) => {
        const [ours, theirs] = [results.ours, results.theirs].map((runs) => runs.map((run) => run[key]));
        return [whole(median(ours)), ratio(ours, theirs)];
      };
      rows.push([name, ...cells("sent"), ...cells("handled")]);
    }
    printTable("Durable actors", ["", "Sent a second", "Over pg-boss", "Handled a second", "Over pg-boss"], rows);
  } finally {
    await remove();
  }
}
