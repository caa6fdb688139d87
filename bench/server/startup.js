import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { interleave, median, printTable, ratio, whole } from "../figures.js";
import { generateRoutes, launch } from "./launch.js";

/** From the spawn to the first validated answer. */
async function start(file) {
  const startedAt = performance.now();
  const { url, pid, stop } = await launch(file);
  assert.equal((await (await fetch(`${url}/orders/42?limit=5`)).json()).id, 42);
  const ms = performance.now() - startedAt;
  const mib = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024;
  await stop();
  return { ms, mib };
}

export async function measure({ rounds }) {
  await generateRoutes(100);
  const files = { Swytch: "swytch", "Fastify with Ajv": "fastify-ajv", "Fastify with zod": "fastify-zod" };
  const trials = Object.fromEntries(Object.entries(files).map(([name, file]) => [name, () => start(file)]));
  await interleave(1, trials);
  const results = await interleave(rounds * 2 + 1, trials);
  const cells = (name, key) => {
    const [ours, theirs] = [results.Swytch, results[name]].map((runs) => runs.map((run) => run[key]));
    return [whole(median(theirs)), name === "Swytch" ? "" : ratio(ours, theirs)];
  };
  printTable(
    "Start-up with 100 routes",
    ["", "To the first answer (ms)", "Swytch over it", "Resident (MiB)", "Swytch over it"],
    Object.keys(files).map((name) => [name, ...cells(name, "ms"), ...cells(name, "mib")]),
  );
}
