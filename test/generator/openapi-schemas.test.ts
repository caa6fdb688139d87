import { randomUUID } from "node:crypto";
import { api, route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { compile } from "../support/compile.js";
import { requestSchema, responseSchema } from "../support/document-accepts.js";
import { projectOf } from "../support/project.js";
import { serve } from "../support/serve.js";

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

function specOf() {
  const Owner = z.object({ id: z.int() }).meta({ id: "Owner", description: "Who has it." });
  const Task = z.object({ done: z.boolean().default(false), owner: Owner }).meta({ id: "Task" });
  const Cat = z.object({ is: z.literal("cat"), lives: z.int() }).meta({ id: "Cat" });
  const Dog = z.object({ is: z.enum(["dog", "puppy"]), born: z.date() }).meta({ id: "Dog" });
  const Tree = z
    .object({
      get children() {
        return z.array(Tree);
      },
    })
    .meta({ id: "Tree" });
  const Chain = z.object({
    get next() {
      return Chain.optional();
    },
  });
  const Stamp = z.object({ n: z.number() });
  let count = 0;
  const bodies = {
    task: Task,
    board: z.object({ tasks: z.array(Task) }).meta({ id: "Board" }),
    pet: z.discriminatedUnion("is", [Cat, Dog]).meta({ id: "Pet" }),
    nullable: z.object({ owner: Owner, helper: Owner.nullable(), boss: Owner.describe("Who decides.") }),
    recursive: z.object({ tree: Tree, chain: Chain, first: z.json(), second: z.json() }),
    constants: z.object({
      at: z.date().default(new Date(0)),
      size: z.bigint().default(1n),
      list: z.array(z.int()).default([1]),
      stamp: Stamp.default({ n: 1 }),
      nothing: z.string().nullable().default(null),
      flag: z.stringbool().default(true),
    }),
    computed: z.object({
      id: z.uuid().default(randomUUID),
      at: z.date().default(() => new Date()),
      count: z.int().prefault(() => count++),
      list: z.array(z.number()).default(() => [Math.random()]),
      stamp: Stamp.default(() => Stamp.parse({ n: Math.random() })),
    }),
    noted: z.object({
      at: z
        .date()
        .meta({ title: "Start", description: "When.", deprecated: true, examples: [new Date(0)] })
        .optional(),
      size: z.bigint().meta({ example: 5n }).nullable(),
    }),
    mini: mini.object({ a: mini.string().check(mini.describe("Small.")) }).check(mini.meta({ id: "Mini" })),
  };
  const routes = Object.entries(bodies).map(([name, body]) => [
    name,
    route({ method: "POST", path: `/${name}`, body, responses: { 200: body } }),
  ]);
  const query = z.object({ min: z.coerce.number().min(0) });
  const search = route({ method: "GET", path: "/search", query, responses: { 200: query } });
  return api({ title: "Test", version: "1", routes: { ...Object.fromEntries(routes), search } });
}

const spec = specOf();
const actions = Object.fromEntries(Object.keys(spec.routes).map((name) => [name, (ctx) => ctx.body ?? ctx.query]));
const { client, document, project, send } = await serve(spec, actions);
const { schemas } = document.components;
const sent = (name) => requestSchema(document.paths[`/${name}`].post);
const received = (name) => responseSchema(document.paths[`/${name}`].post);

test("z.coerce changes nothing", async () => {
  expect(document.paths["/search"].get.parameters).toEqual([
    { name: "min", in: "query", required: true, schema: { type: "number", minimum: 0 } },
  ]);
  expect(await client.search({ query: { min: 0 } })).toEqual({ min: 0 });
  for (const query of ["", "?min=", "?min=-1", "?min=0x10"]) expect((await send(`/search${query}`)).status).toBe(400);
});

test("a field with a default is optional going in and required coming out", async () => {
  expect([sent("task"), received("task")]).toEqual([ref("TaskInput"), ref("Task")]);
  expect([schemas.TaskInput.required, schemas.Task.required]).toEqual([["owner"], ["done", "owner"]]);
  expect(await client.task({ body: { owner: { id: 1 } } })).toEqual({ done: false, owner: { id: 1 } });
});

test("a schema has two components only where its sides differ", () => {
  expect(Object.keys(schemas).join(" ")).toBe(
    "Board BoardInput Cat Dog JsonValue Mini Owner Pet Problem RecursiveResponse200Chain Task TaskInput Tree",
  );
});

test("a constant default is shown in its wire form", () => {
  const defaults = Object.values(sent("constants").properties).map((property) => property.default);
  expect(defaults).toEqual(["1970-01-01T00:00:00.000Z", "1", [1], { n: 1 }, null, "true"]);
});

test("a computed default stays out of the output, and is computed for each request", async () => {
  expect(JSON.stringify(sent("computed"))).not.toContain("default");
  const [first, second] = [await client.computed({ body: {} }), await client.computed({ body: {} })];
  expect(second.count).toBe(first.count + 1);
});

test("the same spec gives the same bytes", async () => {
  const again = projectOf(specOf());
  await again.generate({ app: false });
  const generated = (source) => Object.entries(source.snapshot()).filter(([name]) => name.startsWith("generated"));
  expect(generated(again)).toEqual(generated(project));
});

test("recursion ends in references, and each resolves", () => {
  expect(sent("recursive").properties).toEqual({
    tree: ref("Tree"),
    chain: ref("RecursiveResponse200Chain"),
    first: ref("JsonValue"),
    second: ref("JsonValue"),
  });
  expect(schemas.Tree.properties.children.items).toEqual(ref("Tree"));
  const targets = [...JSON.stringify(document).matchAll(/"#\/components\/schemas\/(.*?)"/g)].map(([, name]) => name);
  expect(new Set(targets)).toEqual(new Set(Object.keys(schemas)));
});

test("a discriminated union maps each tag to its component", () => {
  expect(schemas.Pet).toEqual({
    oneOf: [ref("Cat"), ref("Dog")],
    discriminator: {
      propertyName: "is",
      mapping: { cat: ref("Cat").$ref, dog: ref("Dog").$ref, puppy: ref("Dog").$ref },
    },
  });
});

test("null or a description in one place leaves the component alone", () => {
  expect(sent("nullable")).toEqual({
    type: "object",
    properties: {
      owner: ref("Owner"),
      helper: { anyOf: [ref("Owner"), { type: "null" }] },
      boss: { ...ref("Owner"), description: "Who decides." },
    },
    required: ["owner", "helper", "boss"],
  });
  expect(schemas.Owner).toEqual({
    type: "object",
    description: "Who has it.",
    properties: { id: { type: "integer" } },
    required: ["id"],
  });
});

test("titles, descriptions, examples and deprecation reach the document and the JSDoc", () => {
  expect(sent("noted").properties).toMatchObject({
    at: { title: "Start", description: "When.", deprecated: true, examples: ["1970-01-01T00:00:00.000Z"] },
    size: { type: ["string", "null"], examples: ["5"] },
  });
  expect(schemas.Mini.properties.a.description).toBe("Small.");
  const types = project.read("generated/client/types.ts").replace(/\s*\n\s*(\*(?!\/))?/g, "");
  expect(types).toContain('/** Start When. @example "1970-01-01T00:00:00.000Z" @deprecated*/at?: Date');
  expect(types).toContain("/** Who has it. */export interface Owner");
});

test("the SDK narrows on a tag, and knows the two sides of a default", async () => {
  project.write({
    "use.ts": `import type { Pet, Task, TaskInput } from "./generated/client/index.js";
export const age = (pet: Pet): number => (pet.is === "cat" ? pet.lives : pet.born.getTime());
// @ts-expect-error
export const lives = (pet: Pet) => pet.lives;
export const input: TaskInput = { owner: { id: 1 } };
// @ts-expect-error
export const output: Task = { owner: { id: 1 } };`,
  });
  expect(await compile(project, { include: ["use.ts"] })).toEqual([]);
});
