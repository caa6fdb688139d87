import { InfiniteQueryObserver, MutationObserver, QueryClient } from "@tanstack/query-core";
import { api, events, group, Problem, route, wireName } from "swytch/contract";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { faultsOf, projectOf } from "../support/project.js";
import { serve } from "../support/serve.js";

const all = [1n, 2n, 3n, 4n, 5n];
const items = z.array(z.bigint());
const list = (path, query, body, pagination) =>
  route({ method: "GET", path, query: z.object(query), responses: { 200: body, 404: Problem }, pagination });
const asked = [];
let signal;

const { client, project, document } = await serve(
  {
    numbers: group(
      {},
      {
        byCursor: list(
          "/cursor",
          { after: wireName("a", z.bigint().optional()), size: z.int().default(2) },
          z.object({ data: items, meta: z.object({ next: z.bigint().nullable() }).optional() }),
          { cursor: "after", next: "meta.next", items: "data" },
        ),
        counted: list("/counted", { skip: z.int().default(0) }, z.object({ items, total: z.int() }), {
          offset: "skip",
          items: "items",
          total: "total",
        }),
        bare: list("/bare", { from: z.int().default(1) }, items, { offset: "from" }),
        stuck: list("/stuck", { at: z.string().optional() }, z.object({ items, next: z.string() }), {
          cursor: "at",
          next: "next",
          items: "items",
        }),
        since: list("/since", { at: z.date(), id: z.bigint().optional() }, z.date()),
        slow: list("/slow", {}, z.int()),
        add: route({ method: "POST", path: "/add", body: z.bigint(), responses: { 200: z.bigint() } }),
      },
    ),
    ping: route({ method: "GET", path: "/ping", responses: { 204: null } }),
    watch: route({ method: "GET", path: "/watch", responses: { 200: events({ tick: z.int() }) } }),
  },
  {
    numbers: {
      byCursor({ query: { after = 0n, size } }) {
        const data = all.filter((item) => item > after).slice(0, size);
        return { data, meta: { next: data.at(-1) === 5n ? null : data.at(-1) } };
      },
      counted: ({ query: { skip } }) => ({ items: all.slice(skip, skip + 2), total: 5 }),
      bare: ({ query: { from } }) => all.slice(from - 1, from + 1),
      stuck: () => ({ items: [1n], next: "same" }),
      since: (ctx) => ctx.query.at,
      slow(ctx) {
        signal = ctx.signal;
        return new Promise((resolve) => signal.addEventListener("abort", () => resolve(1)));
      },
      add: (ctx) => ctx.body + 1n,
    },
    ping: () => {},
    watch: () => {},
  },
  { setUp: (app) => app.addMiddleware((ctx) => asked.push(ctx.request.url)) },
);
beforeEach(() => void asked.splice(0));

async function collect(source) {
  const seen = [];
  for await (const item of source) seen.push(item);
  return seen;
}

describe("pagination", () => {
  test.each([
    ["byCursor", ["/cursor", "/cursor?a=2", "/cursor?a=4"]],
    ["counted", ["/counted", "/counted?skip=2", "/counted?skip=4"]],
    ["bare", ["/bare", "/bare?from=3", "/bare?from=5", "/bare?from=6"]],
  ])("%s gives every item once", async (name, urls) => {
    expect(await collect(client.numbers[name].all())).toEqual(all);
    expect(asked).toEqual(urls);
  });

  test("starts where the input says, keeps its other fields and leaves it unchanged", async () => {
    const input = { query: { after: 1n, size: 3 } };
    const pages = await collect(client.numbers.byCursor.pages(input));
    expect(pages.map(({ data }) => data)).toEqual([[2n, 3n, 4n], [5n]]);
    expect(input).toEqual({ query: { after: 1n, size: 3 } });
  });

  test("fetches a page only when the loop reaches it", async () => {
    for await (const item of client.numbers.counted.all()) if (item === 2n) break;
    expect(asked).toEqual(["/counted"]);
  });

  test("a cursor that comes back is an error, and no endless loop", async () => {
    await expect(collect(client.numbers.stuck.all())).rejects.toThrow("the cursor same twice");
  });

  test("is in the document", () => {
    expect(document.paths["/cursor"].get["x-pagination"]).toEqual({ cursor: "a", items: "data", next: "meta.next" });
  });

  test.each([
    [{ cursor: "after" }, "by cursor or by offset"],
    [{ offset: "skip", next: "next" }, "by cursor or by offset"],
    [{ offset: "page" }, "the query has no page"],
    [{ offset: "must", items: "items" }, "query.must is required"],
    [{ offset: "after", items: "items" }, "query.after is not a number"],
    [{ offset: "skip" }, "the body is not an array"],
    [{ offset: "skip", items: "items", total: "next" }, "no number at next"],
    [{ cursor: "skip", next: "next", items: "items" }, "no next that fits query.skip"],
    [{ offset: "skip", items: "items", totl: "next" }, "pagination has no option totl"],
  ])("%j is refused", async (pagination, problem) => {
    const query = { after: z.string().optional(), skip: z.int().optional(), must: z.int() };
    const routes = { list: list("/", query, z.object({ items, next: z.string().nullable() }), pagination) };
    const faults = await faultsOf(projectOf(api({ title: "T", version: "1", routes })));
    expect(faults).toMatchObject([{ subject: "list", problem: expect.stringContaining(problem) }]);
  });
});

describe("TanStack Query", async () => {
  const { createQueries } = await project.import("generated/client/query.ts");
  const queries = createQueries(client);
  const newCache = () => new QueryClient({ defaultOptions: { queries: { staleTime: Infinity, retry: false } } });

  test("caches by input, dates and bigints included, and invalidates by any prefix", async () => {
    const cache = newCache();
    const inputs = [0, 1].map((time) => ({ query: { at: new Date(time), id: 2n ** 60n } }));
    const fetchAll = () =>
      Promise.all(inputs.map((input) => cache.fetchQuery(queries.numbers.since.queryOptions(input))));
    expect(await fetchAll()).toEqual([new Date(0), new Date(1)]);
    const counts = [];
    for (const queryKey of [
      queries.ping.key(),
      queries.numbers.since.key({ query: { at: new Date(1) } }),
      queries.numbers.since.key(),
      queries.numbers.key(),
      queries.key(),
      createQueries(client, "other").key(),
    ]) {
      asked.length = 0;
      await cache.invalidateQueries({ queryKey });
      await fetchAll();
      counts.push(asked.length);
    }
    expect(counts).toEqual([0, 1, 2, 2, 2, 0]);
  });

  test.each(["byCursor", "counted", "bare"])("an infinite query of %s runs to the last page", async (name) => {
    const cache = newCache();
    await cache.fetchQuery(queries.numbers[name].queryOptions());
    const observer = new InfiniteQueryObserver(cache, queries.numbers[name].infiniteQueryOptions());
    let result;
    do result = await observer.fetchNextPage({ throwOnError: true });
    while (result.hasNextPage);
    expect(result.data.pages.flatMap((page) => page.data ?? page.items ?? page)).toEqual(all);
  });

  test("a mutation takes the call's input", async () => {
    expect(await new MutationObserver(newCache(), queries.numbers.add.mutationOptions()).mutate({ body: 1n })).toBe(2n);
  });

  test("no content is null, and a stream has no query", async () => {
    expect(await newCache().fetchQuery(queries.ping.queryOptions())).toBeNull();
    expect(queries.watch).toBeUndefined();
  });

  test("cancelling a query ends its request", async () => {
    const cache = newCache();
    const fetching = cache.fetchQuery(queries.numbers.slow.queryOptions()).catch(() => {});
    await vi.waitUntil(() => signal);
    await Promise.all([cache.cancelQueries(), fetching]);
    await vi.waitFor(() => expect(signal.aborted).toBe(true));
  });
});
