import { readFileSync } from "node:fs";
import { api, route } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as core from "zod/v4/core";
import { compile } from "../support/compile.js";
import { documentAccepts, requestSchema, responseSchema } from "../support/document-accepts.js";
import { faultsOf, projectOf, repository } from "../support/project.js";
import { serve } from "../support/serve.js";
import { carried, refused, upload } from "./kinds.js";

const mapValues = (table, change) =>
  Object.fromEntries(Object.entries(table).map(([name, row]) => [name, change(row, name)]));
const echo = (name, body, reply = body) =>
  route({ method: "POST", path: `/${name}`, body: z.object({ v: body }), responses: { 200: z.object({ v: reply }) } });

let seen;
let sent;
const { client, document, project, send } = await serve(
  {
    ...mapValues(carried, ({ schema, reply }, name) => echo(name, schema, reply)),
    file: echo("file", upload, z.string()),
  },
  {
    ...mapValues(carried, () => (ctx) => {
      seen = ctx.body.v;
      return ctx.body;
    }),
    file: async (ctx) => ({ v: await ctx.body.v.text() }),
  },
  {
    client: {
      async fetch(...inputs) {
        const request = new Request(...inputs);
        sent = { request: await request.clone().text() };
        const response = await fetch(request);
        sent.response = await response.clone().json();
        return response;
      },
    },
  },
);
const accepts = documentAccepts(document);

test.each(Object.entries(carried))("%s is the same to the server, the document and the SDK", async (name, row) => {
  const { value, wire = value, seen: expected = value, back = value } = row;
  const operation = document.paths[`/${name}`].post;
  expect((await client[name]({ body: { v: value } })).v).toStrictEqual(back);
  expect(seen).toStrictEqual(expected);
  expect(JSON.parse(sent.request).v).toStrictEqual(wire);
  expect(accepts(requestSchema(operation), { v: wire })).toBe(true);
  expect(accepts(responseSchema(operation), sent.response)).toBe(true);
  if (!("bad" in row)) return;
  const bad = JSON.parse(JSON.stringify({ v: row.bad }));
  expect((await send(`/${name}`, { json: bad })).status).toBe(400);
  expect(accepts(requestSchema(operation), bad)).toBe(false);
});

test("a file travels as a part, within its limits", async () => {
  const file = (text, type = "text/plain") => ({ body: { v: new File([text], "a.txt", { type }) } });
  expect(await client.file(file("hi"))).toEqual({ v: "hi" });
  for (const wrong of [file("hello"), file("hi", "image/png")])
    expect((await client.file.result(wrong)).status).toBe(400);
  expect(document.paths["/file"].post.requestBody.content["multipart/form-data"].schema.properties.v).toEqual({
    type: "string",
    format: "binary",
    contentMediaType: "text/plain",
    minLength: 2,
    maxLength: 2,
  });
});

test("the SDK gives each kind exactly its type", async () => {
  const claims = Object.entries(carried).flatMap(([name, { type, backType = type }]) => {
    const base = `sdk.${name[0].toUpperCase()}${name.slice(1)}`;
    return [
      `export const ${name}In: Same<${base}Request["body"]["v"], ${type}> = true;`,
      `export const ${name}Out: Same<${base}Response["v"], ${backType}> = true;`,
    ];
  });
  project.write({
    "types.ts": `import type * as sdk from "./generated/client/index.js";
type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false;
${claims.join("\n")}`,
  });
  expect(await compile(project, { include: ["types.ts"] })).toEqual([]);
});

describe("what the wire cannot carry", async () => {
  const routes = mapValues(refused, ([schema], name) => echo(name, schema));
  routes.oneWay = echo("oneWay", z.string().transform(Number));
  routes.jsonFile = echo("jsonFile", z.int(), z.file());
  const faults = await faultsOf(projectOf(api({ title: "Test", version: "1", routes })));
  const about = (name) => faults.filter((fault) => fault.subject === name);

  test.each(Object.entries(refused))("%s is refused with its place and a remedy", (name, [, problem, remedy]) => {
    expect(
      about(name)
        .map((fault) => fault.problem.split(/\[\]|:/)[0])
        .sort(),
    ).toEqual(["body.v", "responses.200.v"]);
    for (const fault of about(name)) {
      expect(fault.problem).toContain(problem);
      expect(fault.remedy).toContain(remedy);
    }
  });

  test("a one-way transform and a file are refused only in a response", () => {
    expect([...about("oneWay"), ...about("jsonFile")].map((fault) => fault.problem)).toEqual([
      "responses.200.v: a one-way transform cannot run backward for a response",
      "responses.200.v: JSON cannot carry a file",
    ]);
  });
});

describe("every kind of the installed zod is in the table", () => {
  const parts = new Set();
  const visit = (value) => {
    if (typeof value !== "object" || value === null || parts.has(value)) return;
    parts.add(value);
    Object.values(value._zod?.def ?? value).forEach(visit);
  };
  visit([Object.values(carried).map((row) => row.schema), Object.values(refused).map(([schema]) => schema), upload]);
  const used = [...parts].flatMap((part) => part._zod ?? []);

  test("by its type", () => {
    const declarations = readFileSync(`${repository}/node_modules/zod/v4/core/schemas.d.ts`, "utf8");
    const types = /interface \$ZodTypeDef \{\s+type: (.*);/.exec(declarations)[1].match(/\w+/g);
    // zod declares "int", but builds integers as numbers with a format.
    expect(types.filter((type) => !used.some(({ def }) => def.type === type))).toEqual(["int"]);
  });

  test("by its class, which tells formats and checks apart", () => {
    const classes = Object.keys(core).filter((name) => /^\$Zod/.test(name) && !/Error$|Registry$/.test(name));
    expect(classes).toContain("$ZodEmail");
    expect(classes.filter((name) => !used.some(({ traits }) => traits?.has(name)))).toEqual([]);
  });
});
