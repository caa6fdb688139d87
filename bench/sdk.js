import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { interleave, median, printTable, ratio, whole } from "./figures.js";
import { repository } from "./scratch.js";
import { generateRoutes, launch } from "./server/launch.js";
import { newOrder } from "./server/work.js";

async function microsecondsPerCall(call, count = 500) {
  const startedAt = performance.now();
  for (let left = count; left > 0; left--) await call();
  return ((performance.now() - startedAt) * 1000) / count;
}

async function gzippedSize(names) {
  const contents = `export ${names} from "./runtime/client/index.ts";`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: repository },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  return whole(gzipSync(outputFiles[0].contents, { level: 9 }).length);
}

export async function measure({ rounds }) {
  const { createClient } = await import(pathToFileURL(join(await generateRoutes(100), "generated/client/index.js")));
  const { url, stop } = await launch("swytch");
  const post = () => ({
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(newOrder),
  });
  const callers = (client) => ({
    GET: () => client.get({ params: { id: 42 }, query: { limit: 5 } }),
    POST: () => client.add({ body: newOrder }),
  });
  const plain = (more) => ({
    GET: async () => (await fetch(`${url}/orders/42?limit=5`, more())).json(),
    POST: async () => (await fetch(`${url}/orders`, { ...post(), ...more() })).json(),
  });
  const ways = {
    SDK: callers(createClient({ baseUrl: url })),
    "SDK with timeout: 0": callers(createClient({ baseUrl: url, timeout: 0 })),
    fetch: plain(() => undefined),
    "fetch with a timeout": plain(() => ({ signal: AbortSignal.timeout(60_000) })),
  };
  const columns = [];
  for (const method of ["GET", "POST"]) {
    const calls = Object.entries(ways).map(([name, way]) => [name, way[method]]);
    for (const [, call] of calls) assert.deepEqual(await call(), await ways.fetch[method]());
    const trials = Object.fromEntries(calls.map(([name, call]) => [name, () => microsecondsPerCall(call)]));
    await interleave(8, trials);
    columns.push(await interleave(rounds * 3, trials));
  }
  await stop();
  const cells = (name) =>
    columns.flatMap((times) => [whole(median(times[name])), name === "fetch" ? "" : ratio(times[name], times.fetch)]);
  printTable(
    "One call after another, on loopback",
    ["", "GET (µs)", "Over fetch", "POST (µs)", "Over fetch"],
    Object.keys(ways).map((name) => [name, ...cells(name)]),
  );
  printTable(
    "The transport, minified and gzipped",
    ["", "Bytes"],
    [
      [
        "What a JSON API uses, with pagination",
        await gzippedSize("{ call, pagedCall, json, jsonBody, empty, withHeaders, ApiError }"),
      ],
      ["All of it: forms, files, streams and events too", await gzippedSize("*")],
    ],
  );
}
