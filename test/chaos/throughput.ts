// Prints how fast one process empties a backlog, beside plain pg-boss: npx tsx test/chaos/throughput.ts
import { randomUUID } from "node:crypto";
import { setTimeout as pause } from "node:timers/promises";
import { PgBoss } from "pg-boss";
import { SwytchApp } from "swytch";
import { gate } from "../support/gate.js";
import { createHome, startServer } from "../support/postgres-server.js";

const total = 5000;
const width = 8;

async function rateOf(work) {
  const startedAt = performance.now();
  await work();
  return Math.round((total * 1000) / (performance.now() - startedAt));
}

async function measure(send, consume) {
  let sent = 0;
  const sender = async () => {
    while (sent < total) await send(sent++);
  };
  const sends = await rateOf(() => Promise.all(Array.from({ length: width }, sender)));
  const { opened, open } = gate();
  let handled = 0;
  const count = (more) => {
    handled += more;
    if (handled >= total) open();
  };
  return { "sent/s": sends, "handled/s": await rateOf(() => Promise.all([consume(count), opened])) };
}

async function durable(url, keyOf) {
  const app = new SwytchApp().addDatastore(url, "postgres");
  let count;
  const settings = { mode: "durable", instances: { max: width } };
  const ref = app.actors.register(randomUUID(), () => ({ work: () => count(1) }), settings);
  await ref.tell("work", { turn: -1 }, { delayMs: 3_600_000 });
  const consume = (counter) => {
    count = counter;
    return app.start();
  };
  return measure((turn) => ref.tell("work", { turn }, { key: keyOf(turn) }), consume).finally(() => app.stop());
}

/** Fetching in a loop, in batches of 100, is faster than pg-boss's own `work`. */
async function plain(url, policy, keyOf) {
  const boss = await new PgBoss(url).start();
  const name = randomUUID();
  await boss.createQueue(name, { policy });
  const consume = async (count) => {
    for (let left = total; left > 0; ) {
      const jobs = await boss.fetch(name, { batchSize: 100 });
      await (jobs.length > 0 ? boss.complete(name, jobs) : pause(1));
      left -= jobs.length;
      count(jobs.length);
    }
  };
  return measure((turn) => boss.send(name, { turn }, { singletonKey: keyOf(turn) }), consume).finally(() =>
    boss.stop(),
  );
}

const { home, remove } = await createHome();
try {
  const { url } = await startServer(home);
  const [noKey, ofHundred] = [() => undefined, (turn) => String(turn % 100)];
  console.table({
    "durable, no keys": await durable(url, noKey),
    "pg-boss, standard": await plain(url, "standard", noKey),
    "durable, 100 keys": await durable(url, ofHundred),
    "pg-boss, key_strict_fifo, 100 keys": await plain(url, "key_strict_fifo", ofHundred),
  });
} finally {
  await remove();
}
