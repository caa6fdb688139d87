import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { bench, repository } from "../scratch.js";

export const swytch = join(repository, "dist/generator/cli.js");
export const heyApi = [
  join(bench, "node_modules/@hey-api/openapi-ts/dist/run.mjs"),
  "-i",
  "./generated/openapi.json",
  "-o",
  "hey",
  "--no-log-file",
];
export const resources = (count) => Array.from({ length: count }, (_, at) => `thing${at}`);

export const schemasOf = (name) => `import { z } from "zod";

const Item = z
  .object({
    id: z.int(),
    ${name}Name: z.string().min(1).max(200).describe("What it is called."),
    status: z.enum(["draft", "live", "gone"]),
    tags: z.array(z.string()),
    price: z.number().min(0).nullable(),
    owner: z.object({ id: z.int(), email: z.email() }),
    createdAt: z.date(),
  })
  .meta({ id: "Item${name}" });
const New = Item.omit({ id: true, createdAt: true }).meta({ id: "New${name}" });
const params = z.object({ id: z.int() });
const query = z.object({ limit: z.int().min(1).default(20), search: z.string().optional() });
`;

const resourceSpec = (name) => `import { group, Problem, route } from "swytch/contract";
${schemasOf(name)}
export const ${name} = group({ prefix: "/${name}" }, {
  list: route({ method: "GET", path: "", summary: "List them", query, responses: { 200: z.array(Item) } }),
  create: route({ method: "POST", path: "", body: New, responses: { 201: Item } }),
  get: route({ method: "GET", path: "/{id}", params, responses: { 200: Item, 404: Problem } }),
  update: route({ method: "PUT", path: "/{id}", params, body: New, responses: { 200: Item, 404: Problem } }),
  remove: route({ method: "DELETE", path: "/{id}", params, responses: { 204: null, 404: Problem } }),
});
`;

/** A project with a file of five routes for each resource. */
export function projectFiles(count) {
  const names = resources(count);
  const index = `import { api } from "swytch/contract";
${names.map((name) => `import { ${name} } from "./${name}.js";`).join("\n")}
export default api({ title: "Large", version: "1.0.0", routes: { ${names.join(", ")} } });
`;
  return {
    "tsconfig.json": '{ "compilerOptions": { "module": "nodenext" } }',
    "spec/index.ts": index,
    ...Object.fromEntries(names.map((name) => [`spec/${name}.ts`, resourceSpec(name)])),
  };
}

const reportsPeak =
  'data:text/javascript,process.on("exit",()=>console.error("\\npeak",process.resourceUsage().maxRSS))';

/** Runs a Node program to its end. */
export async function runNode(cwd, words) {
  const startedAt = performance.now();
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ["--import", reportsPeak, ...words], {
    cwd,
    maxBuffer: 1 << 26,
  });
  const ms = performance.now() - startedAt;
  const peaks = [...stderr.matchAll(/^peak (\d+)$/gm)];
  assert.equal(peaks.length, 1, "The peak of memory is that of one process");
  return { ms, mib: Number(peaks[0][1]) / 1024, stdout };
}
