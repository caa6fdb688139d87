import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compile } from "../support/compile.js";
import { createProject, repository, specSource } from "../support/project.js";
import { typedProjects } from "../support/typed-projects.js";

const tsconfig = (compilerOptions, more) => JSON.stringify({ compilerOptions, ...more });
const bundler = { module: "esnext", moduleResolution: "bundler" };

// The same spec is compiled with nodenext resolution in test/types.
describe("a wide spec's output", async () => {
  const project = await typedProjects(["wide"], { "tsconfig.json": tsconfig(bundler) });

  test.each(["typescript", "typescript-6", "typescript-7"])("compiles on %s for a bundler", async (compiler) => {
    const options = { ...bundler, noImplicitReturns: true, noPropertyAccessFromIndexSignature: true };
    expect(await compile(project, { compiler, include: ["wide/generated", "wide/app"], ...options })).toEqual([]);
  });

  const browser = { lib: ["es2022", "dom"], types: [] };
  const node = { lib: ["es2022"], types: ["node"] };
  const fussy = { noImplicitReturns: true, noPropertyAccessFromIndexSignature: true, noImplicitOverride: true };
  const lax = { strict: false, exactOptionalPropertyTypes: false, noUncheckedIndexedAccess: false };

  test.each([
    ["a browser", { ...browser, ...fussy, compiler: "typescript" }],
    ["a browser, on the newest compiler", { ...browser, ...fussy }],
    ["Node", { ...node, ...fussy }],
    ["a browser, without strict", { ...browser, ...lax }],
    ["Node, without strict", { ...node, ...lax }],
  ])("has a client that compiles alone for %s", async (_name, options) => {
    expect(await compile(project, { include: ["wide/generated/client"], ...bundler, ...options })).toEqual([]);
  });

  test("has a server that compiles without strict", async () => {
    project.write({
      "wide/lax.ts": `import type { ContextOf } from "./generated/server/index.js";
export function get(ctx: ContextOf<"books.pages.line">, other: ContextOf<"notes.create">): [bigint, string, string] {
  ctx.toNotFound();
  ctx.toNoContent();
  // @ts-expect-error
  ctx.toOk();
  // @ts-expect-error
  other.body.id;
  return [ctx.params.book, ctx.user.sub, other.body.title];
}`,
    });
    expect(await compile(project, { include: ["wide/app", "wide/lax.ts"], ...bundler, ...lax })).toEqual([]);
  });
});

describe("import extensions", () => {
  const spec = specSource(
    `notes: group({}, { list: route({ method: "GET", path: "/", responses: { 200: z.date() } }) })`,
  );

  async function extensionsWith(files, options) {
    const project = createProject({ "spec/index.ts": spec, ...files });
    await project.generate(options);
    const sources = Object.entries(project.snapshot()).filter(([name]) => name.endsWith(".ts"));
    const imports = sources.flatMap(([, source]) => [...source.matchAll(/from "\.[^"]*?(\.[jt]s)?"/g)]);
    return { project, extensions: [...new Set(imports.map((match) => match[1] ?? ""))] };
  }

  test.each([
    ["nodenext", { "tsconfig.json": tsconfig({ module: "nodenext" }) }, ".js"],
    ["Bundler", { "tsconfig.json": tsconfig({ module: "ESNext", moduleResolution: "Bundler" }) }, ""],
    ["preserve", { "tsconfig.json": tsconfig({ module: "preserve" }) }, ""],
    ["allowImportingTsExtensions", { "tsconfig.json": tsconfig({ allowImportingTsExtensions: true }) }, ".ts"],
    ["extends", { "tsconfig.json": tsconfig({}, { extends: "./base" }), "base.json": tsconfig(bundler) }, ""],
    [
      "extends of a package, overridden",
      {
        "tsconfig.json": tsconfig({ allowImportingTsExtensions: false }, { extends: ["base/tsconfig.json"] }),
        "node_modules/base/tsconfig.json": tsconfig({ ...bundler, allowImportingTsExtensions: true }),
      },
      "",
    ],
    [
      "comments, a byte-order mark and CRLF",
      { "tsconfig.json": '\uFEFF// Ours\r\n{ "compilerOptions": { /* why */ "module": "preserve", }, }\r\n' },
      "",
    ],
    ["UTF-16", { "tsconfig.json": Buffer.from(`\uFEFF${tsconfig(bundler)}`, "utf16le") }, ""],
    ["an option of a newer compiler", { "tsconfig.json": tsconfig({ ...bundler, target: "es2099", novel: 1 }) }, ""],
    ["a file that is not JSON", { "tsconfig.json": "}{" }, ".js"],
  ])("follow a tsconfig with %s", async (_name, files, extension) => {
    expect((await extensionsWith(files)).extensions).toEqual([extension]);
  });

  test("that end in .ts compile", async () => {
    const options = { rewriteRelativeImportExtensions: true };
    const { project, extensions } = await extensionsWith({ "tsconfig.json": tsconfig(options) });
    expect(extensions).toEqual([".ts"]);
    expect(await compile(project, options)).toEqual([]);
  });
});

test("the package's declarations compile without skipLibCheck", async () => {
  const options = { include: [join(repository, "dist/**/index.d.ts")], lib: ["es2022"], skipLibCheck: false };
  expect(await compile(createProject(), options)).toEqual([]);
});

test("1,000 routes compile with declarations", async () => {
  const resource = (name) => `import { group, Problem, route } from "swytch/contract";
import { z } from "zod";
export const Item = z.object({
  id: z.int(), ${name}Name: z.string().min(1), email: z.email(), note: z.string().optional(), created: z.date(),
  active: z.boolean().default(true), state: z.enum(["draft", "live", "${name}"]), tags: z.array(z.string()),
  price: z.number().nullable(), address: z.object({ street: z.string(), city: z.string() }),
}).meta({ id: "${name}" });
const params = z.object({ id: z.int() });
const query = z.object({ limit: z.int().default(20), search: z.string().optional() });
export const ${name} = group({ prefix: "/${name}" }, {
  list: route({ method: "GET", path: "", query, responses: { 200: z.array(Item) } }),
  get: route({ method: "GET", path: "/{id}", params, responses: { 200: Item, 404: Problem } }),
  create: route({ method: "POST", path: "", body: Item.omit({ id: true }), responses: { 201: Item, 409: Problem } }),
  update: route({ method: "PATCH", path: "/{id}", params, body: Item.partial(), responses: { 200: Item, 404: Problem } }),
  delete: route({ method: "DELETE", path: "/{id}", params, responses: { 204: null, 404: Problem } }),
});`;
  const names = Array.from({ length: 200 }, (_, index) => `resource${index}`);
  const project = createProject({
    ...Object.fromEntries(names.map((name) => [`spec/${name}.ts`, resource(name)])),
    "spec/index.ts": `import { api } from "swytch/contract";
${names.map((name) => `import { ${name} } from "./${name}.js";`).join("\n")}
export default api({ title: "Large", version: "1.0.0", routes: { ${names.join(", ")} } });`,
  });
  expect((await project.generate()).routes).toBe(1000);
  const options = { declaration: true, noEmit: false, emitDeclarationOnly: true, outDir: "out" };
  expect(await compile(project, options)).toEqual([]);
  expect(project.read("out/spec/index.d.ts")).toContain("resource199Name: string");
}, 180_000);
