import { route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { serveMock } from "../support/mock.js";

const items = z.array(z.object({ id: z.int() }));
const limit = z.int().optional();
const byCursor = (cursor, body, next = "next") => ({
  query: z.object({ from: cursor.optional(), limit }),
  pagination: { cursor: "from", next, items: "items" },
  responses: { 200: body },
});
const byOffset = (body, names, from = z.int().default(0)) => ({
  query: z.object({ from, limit }),
  pagination: { offset: "from", ...names },
  responses: { 200: body },
});
const page = (next) => z.object({ items, next });
const counted = { items: "items", total: "total" };
const signed = z.string().refine((text) => text === "signed");

// Each has the sizes of its pages.
const lists = {
  nullCursor: [byCursor(z.string(), page(z.string().nullable())), [10, 10, 5]],
  absentCursor: [byCursor(z.uuid(), page(z.string().optional())), [10, 10, 5]],
  emptyCursor: [byCursor(z.string(), page(z.string())), [10, 10, 5]],
  numberCursor: [byCursor(z.int(), page(z.int().nullable())), [10, 10, 5]],
  bigintCursor: [byCursor(z.bigint(), page(z.bigint().nullable())), [10, 10, 5]],
  dateCursor: [byCursor(z.date(), page(z.date().nullable())), [10, 10, 5]],
  nullParent: [
    byCursor(z.int(), z.object({ items, more: z.object({ at: z.int() }).nullable() }), "more.at"),
    [10, 10, 5],
  ],
  cursorExample: [
    byCursor(
      z.string(),
      page(
        z
          .string()
          .meta({ examples: ["abc"] })
          .nullable(),
      ),
    ),
    [10, 10, 5],
  ],
  pageExample: [
    byCursor(z.string(), page(z.string().nullable()).meta({ examples: [{ items: [{ id: 7 }], next: "abc" }] })),
    [1],
  ],
  unguessableCursor: [byCursor(signed, page(z.string().nullable())), [10]],
  total: [byOffset(z.object({ items, total: z.int() }), counted), [10, 10, 5]],
  bigintTotal: [byOffset(z.object({ items, total: z.bigint() }), counted), [10, 10, 5]],
  bareArray: [byOffset(items, {}), [10, 10, 5, 0]],
  shortPages: [byOffset(z.object({ items: items.max(8), total: z.int().max(20) }), counted), [8, 8, 4]],
  boundedOffset: [byOffset(items, {}, z.int().max(12).optional()), [10, 2, 0]],
};

const routes = Object.entries({
  ...lists,
  flagged: [byCursor(z.string(), page(z.string().nullable()).extend({ hasMore: z.boolean() }))],
});
const { client } = await serveMock(
  Object.fromEntries(routes.map(([name, [options]]) => [name, route({ method: "GET", path: `/${name}`, ...options })])),
);

/** The SDK's own loop, cut off if the list does not end. */
async function pagesOf(name, query = {}) {
  const pages = [];
  for await (const body of client[name].pages({ query })) if (pages.push(body) > 30) break;
  return pages;
}

test.each(Object.entries(lists))("%s ends", async (name, [, sizes]) => {
  expect((await pagesOf(name)).map((body) => (body.items ?? body).length)).toEqual(sizes);
});

test("a limit sets the size of a page, and hasMore agrees with the cursor", async () => {
  const pages = await pagesOf("flagged", { limit: 20 });
  expect(pages.map((body) => `${body.items.length} ${body.hasMore}`)).toEqual(["20 true", "5 false"]);
});

test("a page's example gives the items", async () => {
  expect(await client.pageExample()).toEqual({ items: [{ id: 7 }], next: null });
});

test("a position that the mock never gave out is at the end", async () => {
  expect((await client.nullCursor({ query: { from: "made up" } })).next).toBe(null);
  expect(await client.total({ query: { from: 900 } })).toEqual({ items: [], total: 25 });
});
