import { cpSync } from "node:fs";
import { join } from "node:path";
import { api, route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { carried } from "../contract/kinds.js";
import { compile } from "../support/compile.js";
import { projectOf, repository } from "../support/project.js";

const samplesIn = (document) =>
  Object.values(document.paths)
    .flatMap(Object.values)
    .map((operation) => operation["x-codeSamples"][0].source);

const usingSamples = (document) => `import { createClient } from "./generated/client/index.js";
const client = createClient({ baseUrl: "" });
${samplesIn(document)
  .map((sample) => `{ ${sample} }`)
  .join("\n")}`;

const usingQueries = `import { InfiniteQueryObserver, MutationObserver, QueryClient } from "@tanstack/query-core";
import { createClient, type Todo } from "./generated/client/index.js";
import { createQueries } from "./generated/client/query.js";
const client = createClient({ baseUrl: "" });
const { todos } = createQueries(client);
const cache = new QueryClient();
const one: Todo = await cache.fetchQuery(todos.get.queryOptions({ params: { id: 1 } }));
const file: File = await cache.fetchQuery(todos.export.queryOptions());
const { data } = await new InfiniteQueryObserver(cache, todos.list.infiniteQueryOptions()).fetchNextPage();
const first: Todo | undefined = data?.pages[0]?.items[0];
const made: Todo = await new MutationObserver(cache, todos.create.mutationOptions()).mutate({ body: { title: "" } });
for await (const todo of client.todos.list.all({ query: { done: true } })) todo.due?.getTime();
// @ts-expect-error the id is required
todos.get.queryOptions();
// @ts-expect-error a POST is no query
todos.create.queryOptions;
// @ts-expect-error it is not paged
client.todos.get.all;
`;

test("each operation's sample call compiles, and the query factories fit TanStack's types", async () => {
  const post = ({ schema }, at) => [
    `kind${at}`,
    route({ method: "POST", path: `/${at}`, body: z.object({ value: schema }), responses: { 204: null } }),
  ];
  const project = projectOf(
    api({ title: "Kinds", version: "1", routes: Object.fromEntries(Object.values(carried).map(post)) }),
  );
  await project.generate({ app: false });
  cpSync(join(repository, "generated/client"), project.path("sample/generated/client"), { recursive: true });
  cpSync(join(repository, "test/types/wide/spec"), project.path("wide/spec"), { recursive: true });
  await project.generate({ cwd: project.path("wide"), app: false });
  project.write({
    "package.json": '{ "type": "module" }',
    "calls.ts": usingSamples(project.document()),
    "wide/calls.ts": usingSamples(project.document("../wide/generated/openapi.json")),
    "sample/calls.ts": usingQueries,
  });
  expect(await compile(project, { include: ["**/calls.ts"], noUnusedLocals: false })).toEqual([]);
});
