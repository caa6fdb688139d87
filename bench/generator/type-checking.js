import { join } from "node:path";
import { interleave, median, printTable, ratio } from "../figures.js";
import { repository, scratch } from "../scratch.js";
import { heyApi, projectFiles, resources, runNode, schemasOf, swytch } from "./fixture.js";

const names = resources(200);
const each = (line) => names.map(line).join("\n");

const contractOf = (name) => `import { oc } from "@orpc/contract";
${schemasOf(name)}
export const ${name} = {
  list: oc.route({ method: "GET", path: "/${name}" }).input(query).output(z.array(Item)),
  create: oc.route({ method: "POST", path: "/${name}" }).input(New).output(Item),
  get: oc.route({ method: "GET", path: "/${name}/{id}" }).input(params).output(Item),
  update: oc.route({ method: "PUT", path: "/${name}/{id}" }).input(New.extend(params.shape)).output(Item),
  remove: oc.route({ method: "DELETE", path: "/${name}/{id}" }).input(params),
};`;

const ourCaller = (from) => `import { createClient } from "${from}";
const client = createClient({ baseUrl: "" });
${each((name) => `(await client.${name}.get({ params: { id: 1 } })).${name}Name.length;`)}`;

const callers = {
  Swytch: ourCaller("./generated/client/index.js"),
  "Swytch as a package": ourCaller("./sdk/esm/index.js"),
  "Hey API": `import * as sdk from "./hey/sdk.gen.js";
${each((name) => `(await sdk.${name}Get({ path: { id: 1 } })).data?.${name}Name.length;`)}`,
  oRPC: `import type { ContractRouterClient } from "@orpc/contract";
${each((name) => `import { ${name} } from "./orpc/${name}.js";`)}
const contract = { ${names.join(", ")} };
declare const client: ContractRouterClient<typeof contract>;
${each((name) => `(await client.${name}.get({ id: 1 })).${name}Name.length;`)}`,
};

export async function measure({ rounds }) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: "es2022",
    module: "preserve",
    types: [],
  };
  const files = Object.entries(callers).flatMap(([name, code]) => [
    [`${name}.ts`, code],
    [`${name}.json`, JSON.stringify({ compilerOptions, files: [`${name}.ts`] })],
  ]);
  const contracts = names.map((name) => [`orpc/${name}.ts`, contractOf(name)]);
  const cwd = scratch("types", { ...projectFiles(200), ...Object.fromEntries([...files, ...contracts]) });
  await runNode(cwd, [swytch, "gen", "--no-stubs"]);
  await runNode(cwd, [swytch, "sdk"]);
  await runNode(cwd, heyApi);
  const check = async (name) => {
    const { stdout } = await runNode(cwd, [
      join(repository, "node_modules/typescript/bin/tsc"),
      "-p",
      `${name}.json`,
      "--extendedDiagnostics",
    ]);
    return Number(/Check time:\s*([\d.]+)s/.exec(stdout)[1]);
  };
  const results = await interleave(
    rounds,
    Object.fromEntries(Object.keys(callers).map((name) => [name, () => check(name)])),
  );
  const over = (name, times) =>
    ["Swytch", "Swytch as a package"].map((ours) => (name.startsWith("Swytch") ? "" : ratio(results[ours], times)));
  const rows = Object.entries(results).map(([name, times]) => [name, median(times).toFixed(2), ...over(name, times)]);
  printTable(
    "Checking 200 calls into 1,000 routes",
    ["", "Check time (s)", "Swytch over it", "The package over it"],
    rows,
  );
}
