import assert from "node:assert/strict";
import { SwytchApp } from "swytch";
import { actor } from "swytch/contract";
import { z } from "zod";
import { digests } from "./digests.js";
import { interleave, median, printTable, ratio, whole } from "./figures.js";

const [batches, batchSize] = [200, 5000];

/** Sends in batches that fit the default mailbox, and waits until each has been handled. */
async function messagesPerSecond(connect) {
  let [sum, left, onEmpty] = [0, 0, undefined];
  const send = connect(({ amount }) => {
    sum += amount;
    if (--left === 0) onEmpty();
  });
  const startedAt = performance.now();
  for (let batch = 0; batch < batches; batch++) {
    await new Promise((resolve) => {
      [left, onEmpty] = [batchSize, resolve];
      for (let count = 0; count < batchSize; count++) send({ amount: 1 });
    });
  }
  assert.equal(sum, batches * batchSize);
  return (sum * 1000) / (performance.now() - startedAt);
}

function memoryActor(add) {
  const declared = actor({ messages: { add: { payload: z.object({ amount: z.int() }) } } });
  const ref = new SwytchApp().actors.register("sum", () => ({ add }), declared);
  return (payload) => ref.tell("add", payload);
}

function asyncQueue(handle) {
  const waiting = [];
  const run = async () => {
    await null;
    for (const payload of waiting) await handle(payload);
    waiting.length = 0;
  };
  return (payload) => waiting.push(payload) === 1 && run();
}

async function jobsPerSecond(mode) {
  const app = new SwytchApp();
  const ref = app.actors.register("digests", mode === "thread" ? new URL("digests.js", import.meta.url) : digests, {
    mode,
    instances: { min: 2 },
  });
  await app.start();
  const startedAt = performance.now();
  const results = await Promise.all(Array.from({ length: 24 }, () => ref.ask("grind", 1)));
  const rate = (results.length * 1000) / (performance.now() - startedAt);
  assert.equal(results[0], digests().grind(1));
  await app.stop();
  return rate;
}

export async function measure({ rounds }) {
  const tells = await interleave(rounds, {
    ours: () => messagesPerSecond(memoryActor),
    theirs: () => messagesPerSecond(asyncQueue),
  });
  const jobs = await interleave(rounds, { ours: () => jobsPerSecond("thread"), theirs: () => jobsPerSecond("memory") });
  const cells = ({ ours, theirs }) => [whole(median(ours)), whole(median(theirs)), ratio(ours, theirs)];
  printTable(
    "Actors, in messages a second",
    ["", "Swytch", "Baseline", "Ratio"],
    [
      ["In memory and validated, beside an async queue with no checks", ...cells(tells)],
      ["Heavy work on two threads, beside the event loop", ...cells(jobs)],
    ],
  );
}
