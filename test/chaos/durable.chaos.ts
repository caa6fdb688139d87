import { setTimeout as pause } from "node:timers/promises";
import { test } from "vitest";
import { startCluster, until } from "./cluster.js";

const keys = Array.from({ length: 200 }, (_, index) => `key-${index}`);
const turns = 10;
const total = keys.length * turns;

/** Sends the turns in order for each key, and each message until it is accepted. Gives the number of refusals. */
async function sendTurns(ledger, ...turns) {
  let refusals = 0;
  const accepts = (key, turn) =>
    ledger.tell("post", { turn }, { key }).then(
      () => true,
      () => false,
    );
  const sendKey = async (key) => {
    for (const turn of turns) for (; !(await accepts(key, turn)); refusals++) await pause(250);
  };
  await Promise.all(keys.map(sendKey));
  return refusals;
}

/** A message is in order if the one before it has ended, and the one after it has not started. */
function audit(notes) {
  const ended = new Set();
  const latest = new Map();
  const outOfOrder = [];
  for (const [kind, key, turn] of notes) {
    if (turn < latest.get(key) || (turn > 0 && !ended.has(`${key} ${turn - 1}`))) outOfOrder.push([kind, key, turn]);
    latest.set(key, turn);
    if (kind === "end") ended.add(`${key} ${turn}`);
  }
  return { handled: ended.size, outOfOrder, repeats: notes.filter(([kind]) => kind === "start").length - ended.size };
}

test.concurrent.for([
  { name: "workers are killed", restarts: {} },
  { name: "workers are killed and PostgreSQL is crashed, then restarted", restarts: { 1: "immediate", 3: "fast" } },
])("2,000 messages are all handled, in order, while $name", async ({ name, restarts }, { expect }) => {
  const { server, app, ledger, startWorker, notes, isEmpty } = await startCluster();
  const workers = await Promise.all([startWorker(), startWorker(), startWorker()]);
  const startedAt = performance.now();
  const killedAt = [];
  const stopped = [];
  let refusals = 0;

  async function killWhenBusy(index, count) {
    await workers[index].busy(count);
    await workers[index].end("SIGKILL");
    killedAt.push(notes("end").length);
    workers[index] = await startWorker();
  }
  async function restartWhenBusy(mode) {
    await Promise.race(workers.map((worker) => worker.busy(12)));
    await server.stop(mode);
    stopped.push(notes("end").length);
    await pause(1000);
    await server.start();
  }
  // The messages come in rounds, so that every fault meets work however fast or slow the machine is.
  for (let round = 0; round < turns / 2; round++) {
    const [refused] = await Promise.all([
      sendTurns(ledger, round * 2, round * 2 + 1),
      killWhenBusy(round % 3, 4),
      killWhenBusy((round + 1) % 3, 8),
      restarts[round] && restartWhenBusy(restarts[round]),
    ]);
    refusals += refused;
  }
  await until(() => isEmpty().catch(() => false));

  const { repeats, ...result } = audit(notes("start", "end"));
  const seconds = Math.round((performance.now() - startedAt) / 1000);
  console.log(name, JSON.stringify({ ...result, repeats, killedAt, stopped, refusals, seconds }));
  expect(result).toEqual({ handled: total, outOfOrder: [] });
  expect(await app.actors.deadLetters("ledger")).toEqual([]);
  // Otherwise the faults hit nothing.
  expect(repeats).toBeGreaterThan(0);
  expect(killedAt.filter((count) => count < total)).toHaveLength(10);
  expect(stopped.filter((count) => count < total)).toHaveLength(Object.keys(restarts).length);
  for (const worker of workers) expect(await worker.end("SIGTERM")).toEqual([0, null]);
});

test.concurrent("a message that kills its process becomes a dead letter, and a hook hears of it", async ({
  expect,
}) => {
  const { app, ledger, startWorker, notes } = await startCluster(0);
  const victim = await startWorker();
  await ledger.tell("die", {});
  expect(await victim.exited).toEqual([null, "SIGKILL"]);
  await startWorker();
  await until(() => notes("dead").length > 0);
  expect(notes("dead")).toEqual([["dead", "die", "SWYTCH_ACTOR_ATTEMPT_LOST"]]);
  expect(await app.actors.deadLetters("ledger")).toMatchObject([{ message: "die", attempts: 1 }]);
});

test.concurrent("heartbeats keep a slow message, and a handler is told when they stop arriving", async ({ expect }) => {
  const { server, ledger, startWorker, notes, isEmpty } = await startCluster();
  await startWorker();
  await ledger.tell("hold", { forMs: 22_000 });
  await until(isEmpty);
  expect(notes("hold", "aborted", "held")).toEqual([
    ["hold", 1],
    ["held", 1],
  ]);

  await ledger.tell("hold", { forMs: 200_000 });
  await until(() => notes("hold").length === 2);
  await server.stop("immediate");
  await until(() => notes("aborted").length > 0);
  expect(notes("aborted")).toEqual([["aborted", "SWYTCH_ACTOR_ATTEMPT_LOST"]]);
  await server.start();
  await until(() => isEmpty().catch(() => false));
});
