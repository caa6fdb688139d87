import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { group, route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { repository } from "../support/project.js";
import { generated } from "../support/serve.js";

async function bundle(resolveDir, contents) {
  const options = { bundle: true, minify: true, write: false, format: "esm", platform: "browser" };
  return (await build({ ...options, stdin: { contents, resolveDir } })).outputFiles[0].text;
}

test("the transport that a JSON API uses is within 4 KB, minified and gzipped", async () => {
  const names = "call, pagedCall, json, jsonBody, empty, withHeaders, ApiError";
  const code = await bundle(repository, `export { ${names} } from "./runtime/client/index.ts";`);
  expect(gzipSync(code, { level: 9 }).length).toBeLessThanOrEqual(4096);
});

test("an app that uses one group of 1,000 routes bundles just that group", async () => {
  const resource = (name) => {
    const Item = z.object({ [`${name}_made`]: z.date() }).meta({ id: name });
    const get = (at) => [`get${at}`, route({ method: "GET", path: `/${at}`, responses: { 200: Item } })];
    return [name, group({ prefix: `/${name}` }, Object.fromEntries([1, 2, 3, 4, 5].map(get)))];
  };
  const project = await generated(Object.fromEntries(Array.from({ length: 200 }, (_, at) => resource(`thing${at}`))));
  const code = await bundle(
    project.path("generated/client"),
    'export { createThing7Client } from "./index.ts"; export { createThing7Queries } from "./query.ts";',
  );
  expect(new Set(code.match(/thing\d+\w*/g))).toEqual(new Set(["thing7", "thing7_made"]));
});
