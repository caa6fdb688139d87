import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { interleave, median, printTable, ratio, whole } from "../figures.js";
import { scratch } from "../scratch.js";
import { heyApi, projectFiles, runNode, swytch } from "./fixture.js";

/** With no earlier output, so that it writes every file and every stub. */
function cold(cwd) {
  for (const folder of ["generated", "app"]) rmSync(join(cwd, folder), { recursive: true, force: true });
  return runNode(cwd, [swytch, "gen"]);
}

/** Starts `gen --watch`, and gives a trial that runs from saving an edit to the report of its output. */
async function watching(cwd) {
  const child = spawn(process.execPath, [swytch, "gen", "--watch"], { cwd, stdio: ["ignore", "pipe", "inherit"] });
  process.on("exit", () => child.kill());
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const generated = async () => {
    while (!/^\d+ routes:/.test((await lines.next()).value ?? assert.fail("The watch ended")));
  };
  await generated();
  const file = join(cwd, "spec/thing7.ts");
  let edits = 0;
  const edit = async () => {
    await pause(500);
    const startedAt = performance.now();
    writeFileSync(
      file,
      readFileSync(file, "utf8").replace("id: z.int(),", `id: z.int(), added${++edits}: z.string(),`),
    );
    await generated();
    const ms = performance.now() - startedAt;
    assert.ok(readFileSync(join(cwd, "generated/client/types.ts"), "utf8").includes(`added${edits}:`));
    await pause(500);
    return { ms };
  };
  return { edit, stop: () => child.kill() };
}

export async function measure({ rounds, only }) {
  const [small, large, watched] = [
    scratch("small", projectFiles(200)),
    scratch("large", projectFiles(2000)),
    scratch("watched", projectFiles(200)),
  ];
  await cold(small);
  const watch = await watching(watched);
  const [ours, theirs] = ["swytch gen, 1,000 routes", "Hey API, the client alone"];
  const trials = {
    [ours]: () => cold(small),
    [theirs]: () => runNode(small, heyApi),
    "swytch gen, 10,000 routes": () => cold(large),
    "swytch gen --watch, one edit": watch.edit,
  };
  const results = await interleave(
    rounds,
    Object.fromEntries(Object.entries(trials).filter(([name]) => [ours, theirs].includes(name) || only.test(name))),
  );
  watch.stop();
  assert.ok(existsSync(join(small, "hey/sdk.gen.ts")));
  const of = (name, key) => results[name].map((run) => run[key]);
  const rows = Object.keys(results).map((name) => {
    const baseline = name === ours ? theirs : ours;
    const memory = results[name][0].mib ? whole(median(of(name, "mib"))) : "";
    const compared =
      name === theirs
        ? ""
        : `${ratio(of(name, "ms"), of(baseline, "ms"))} of ${name === ours ? "Hey API" : "the first row"}`;
    return [name, whole(median(of(name, "ms"))), memory, compared];
  });
  printTable("Generation", ["", "ms", "Peak (MiB)", "Time"], rows);
}
