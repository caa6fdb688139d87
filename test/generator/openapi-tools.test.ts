import { readFileSync } from "node:fs";
import { join } from "node:path";
import openapiTypescript, { astToString } from "openapi-typescript";
import { expect, test } from "vitest";
import { createApp } from "../../app/app.js";
import { compile, run } from "../support/compile.js";
import { createProject, repository } from "../support/project.js";
import { listen } from "../support/serve.js";

const sample = readFileSync(join(repository, "generated/openapi.json"), "utf8");

const caller = `import createClient from "openapi-fetch";
import type { paths } from "./schema.js";

export async function use(baseUrl: string) {
  const login = { name: "ann", password: "correct horse" };
  const session = await createClient<paths>({ baseUrl }).POST("/accounts", { body: login });
  const client = createClient<paths>({ baseUrl, headers: { authorization: "Bearer " + session.data?.token } });
  const body = { title: "Water", due: "2027-03-01T11:00:00+02:00", tag: "c,d e" };
  const created = await client.POST("/todos", { body });
  const params = { path: { id: created.data?.id ?? 0 } };
  const changed = await client.PATCH("/todos/{id}", { params, body: { done: true } });
  const listed = await client.GET("/todos", { params: { query: { tag: ["a b", body.tag], done: true, limit: 1 } } });
  const exported = await client.GET("/todos/export", { parseAs: "text" });
  const invalid = await client.POST("/todos", { body: { title: "" } });
  const deleted = await client.DELETE("/todos/{id}", { params });
  const missing = await client.GET("/todos/{id}", { params });
  return {
    id: params.path.id,
    location: created.response.headers.get("location"),
    changed: changed.data,
    titles: listed.data?.items.map((todo) => todo.title),
    exported: exported.data,
    invalid: invalid.error?.errors?.map((error) => error.path),
    deleted: deleted.response.status,
    missing: missing.error?.detail,
  };
}

// @ts-expect-error
export const untitled = () => createClient<paths>().POST("/todos", { body: { done: true } });
`;

test("a client made by openapi-typescript and openapi-fetch compiles, and calls the sample", async () => {
  // Without the option, the tool takes every field that has a default as required.
  const types = astToString(await openapiTypescript(JSON.parse(sample), { defaultNonNullable: false }));
  const project = createProject({ "schema.ts": types, "caller.ts": caller });
  expect(await compile(project)).toEqual([]);
  const { use } = await project.import("caller.ts");
  const { id, ...outcome } = await use(await listen(createApp({ databaseFile: ":memory:" }, { logger: false })));
  expect(outcome).toEqual({
    location: `/todos/${id}`,
    changed: { id, title: "Water", done: true, due: "2027-03-01T09:00:00.000Z", tag: "c,d e" },
    titles: ["Water"],
    exported: expect.stringContaining("- [x] Water\n"),
    invalid: [["title"]],
    deleted: 204,
    missing: "No such todo",
  });
});

test("Redocly's recommended rules find no error in the sample, and do in a broken copy", async () => {
  const project = createProject({
    "sample.json": sample,
    "broken.json": sample.replace("schemas/Todo", "schemas/Gone"),
  });
  const env = { ...process.env, REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true" };
  const command = [
    join(repository, "node_modules/@redocly/cli/bin/cli.js"),
    "lint",
    "--extends=recommended",
    "--format=json",
  ];
  const { stdout } = await run(process.execPath, [...command, "sample.json", "broken.json"], {
    cwd: project.root,
    env,
  });
  const errors = stdout.split(/(?<=^\})\s*(?=\{)/m).map((report) =>
    JSON.parse(report)
      .problems.filter(({ severity }) => severity === "error")
      .map(({ ruleId }) => ruleId),
  );
  expect(errors).toEqual([[], ["no-unresolved-refs"]]);
});
