import { Validator } from "@seriousme/openapi-schema-validator";
import { api, apiKey, basic, bearer, group, route } from "swytch/contract";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { compile } from "../support/compile.js";
import { documentAccepts, responseSchema } from "../support/document-accepts.js";
import { projectOf } from "../support/project.js";
import { serve } from "../support/serve.js";

const get = (path, options) => route({ method: "GET", path, responses: { 204: null }, ...options });

describe("the documents of one spec", async () => {
  const user = bearer("user", { format: "JWT", description: "A login." });
  const notes = (id, auth) =>
    group(
      { prefix: "/notes", description: "Short texts.", auth },
      {
        list: get("", { responses: { 200: z.enum(["no", "2026-03-01", "1:30", "010", "~", "=", "<<"]).meta({ id }) } }),
      },
    );
  const project = projectOf(
    api({
      title: "Notes",
      version: "2.1.0",
      description: "Keeps notes.",
      license: { name: "MIT", identifier: "MIT" },
      contact: { email: "a@example.com" },
      servers: ["/", { url: "https://example.com/api/", description: "Live" }],
      tags: { admin: "For staff." },
      routes: {
        health: get("/health", { operationId: "ping", summary: "Ping", deprecated: true }),
        v1: group({ prefix: "/v1", version: "v1" }, { notes: notes("OldNote", basic("login")) }),
        v2: group(
          { prefix: "/v2", version: "v2" },
          {
            notes: notes("Note", user),
            staff: group(
              { tags: ["admin"] },
              {
                roles: get("/roles", { tags: ["audit"], auth: user.require({ roles: ["a", "b"], policy: "office" }) }),
                optional: get("/optional", { auth: user.optional() }),
                key: get("/key", { auth: apiKey("key", { in: "query", name: "k" }) }),
                token: get("/token", { auth: bearer("token", { prefix: "Token" }) }),
                lower: get("/lower", { auth: bearer("lower", { prefix: "bearer" }) }),
              },
            ),
          },
        ),
      },
    }),
  );
  await project.generate({ app: false, yaml: true });
  const [whole, v1, v2] = ["openapi", "openapi.v1", "openapi.v2"].map((name) => project.document(`${name}.json`));
  const operations = Object.values(whole.paths).map((path) => path.get);

  test.each(["openapi", "openapi.v1", "openapi.v2"])("%s is valid, and the same in YAML 1.1 and 1.2", async (name) => {
    const document = project.document(`${name}.json`);
    for (const version of ["1.1", "1.2"])
      expect(parse(project.read(`generated/${name}.yaml`), { version })).toEqual(document);
    expect(await new Validator().validate(document)).toEqual({ valid: true });
  });

  test("a version has its own routes and the unversioned ones, with only the components that they use", () => {
    expect(Object.keys(v1.paths)).toEqual(["/health", "/v1/notes"]);
    expect(Object.keys(v2.paths)).toEqual(Object.keys(whole.paths).filter((path) => path !== "/v1/notes"));
    expect(Object.keys(v1.components.schemas)).toEqual(["OldNote", "Problem"]);
    expect(Object.keys(v1.components.securitySchemes)).toEqual(["login"]);
    expect([v1.info.title, v1.tags.map((tag) => tag.name)]).toEqual(["Notes v1", ["notes"]]);
  });

  test("the API's details are passed on", () => {
    expect(whole.info).toEqual({
      title: "Notes",
      version: "2.1.0",
      description: "Keeps notes.",
      license: { name: "MIT", identifier: "MIT" },
      contact: { email: "a@example.com" },
    });
    expect(operations[0]).toMatchObject({ summary: "Ping", deprecated: true });
  });

  test("a server joins with a path as it does in the SDK", async () => {
    expect(whole.servers).toEqual([{ url: "/" }, { url: "https://example.com/api", description: "Live" }]);
    const urls = [];
    const fetch = async (...inputs) => urls.push(new Request(...inputs).url) && new Response(null, { status: 204 });
    await (await project.import("generated/client/index.ts")).createClient({ fetch }).health();
    expect(urls).toEqual([`${whole.servers[1].url}/health`]);
  });

  test("ids come from keys, and tags from groups", () => {
    expect(operations.slice(0, 4).map(({ operationId, tags }) => [operationId, tags])).toEqual([
      ["ping", undefined],
      ["v1.notes.list", ["notes"]],
      ["v2.notes.list", ["notes"]],
      ["v2.staff.roles", ["admin", "audit"]],
    ]);
    expect(whole.tags).toEqual([
      { name: "notes", description: "Short texts." },
      { name: "admin", description: "For staff." },
      { name: "audit" },
    ]);
  });

  test("each scheme is described, and each route says what it asks for", () => {
    expect(whole.components.securitySchemes).toEqual({
      login: { type: "http", scheme: "basic" },
      user: { type: "http", scheme: "bearer", bearerFormat: "JWT", description: "A login." },
      key: { type: "apiKey", in: "query", name: "k" },
      token: { type: "apiKey", in: "header", name: "Authorization", description: "Send `Token <token>`." },
      lower: { type: "http", scheme: "bearer" },
    });
    expect(operations.slice(0, 5).map(({ security }) => security)).toEqual([
      [],
      [{ login: [] }],
      [{ user: [] }],
      [{ user: ["a"] }, { user: ["b"] }],
      [{ user: [] }, {}],
    ]);
    expect(operations[3]["x-policy"]).toBe("office");
    expect(Object.keys(operations[3].responses)).toEqual(expect.arrayContaining(["401", "403"]));
  });
});

describe("an error format of the API's own", async () => {
  const at = new Date(0);
  const errors = {
    body: z.object({ code: z.int(), at: z.date(), fields: z.array(z.string()) }).meta({ id: "Failure" }),
    fromProblem: ({ status, errors = [] }) => ({ code: status, at, fields: errors.map(({ path }) => path.join(".")) }),
    validationStatus: 422,
  };
  const add = route({ method: "POST", path: "/", body: z.object({ n: z.int() }), responses: { 204: null } });
  const { client, document, project, send } = await serve(
    api({ title: "Test", version: "1", errors, routes: { add } }),
    {
      add() {
        throw new Error("Broken");
      },
    },
  );
  const operation = document.paths["/"].post;

  test.each([
    [422, { json: {} }],
    [422, { body: "{", headers: { "content-type": "application/json" } }],
    [415, { body: "a", headers: { "content-type": "text/plain" } }],
    [500, { json: { n: 1 } }],
  ])("is what the server sends and the document promises for a %s", async (status, request) => {
    const response = await send("/", request);
    expect([response.status, response.body.code]).toEqual([status, status]);
    expect(Object.keys(operation.responses[status].content)).toEqual([response.headers["content-type"].split(";")[0]]);
    expect(documentAccepts(document)(responseSchema(operation, status), response.body)).toBe(true);
  });

  test("replaces problems and the 400 in the document", () => {
    expect(Object.keys(document.components.schemas)).toEqual(["Failure"]);
    expect(operation.responses).not.toHaveProperty("400");
  });

  test("is typed and revived by the SDK", async () => {
    await expect(client.add({ body: {} })).rejects.toMatchObject({
      status: 422,
      body: { code: 422, at, fields: ["n"] },
    });
    project.write({
      "use.ts": `import type { AddResult } from "./generated/client/index.js";
export const when = (result: AddResult): Date | undefined => (result.status === 422 ? result.body.at : undefined);`,
    });
    expect(await compile(project, { include: ["use.ts"] })).toEqual([]);
  });
});
