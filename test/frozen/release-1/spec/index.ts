import {
  actor,
  api,
  apiKey,
  bearer,
  binary,
  events,
  form,
  group,
  Problem,
  response,
  route,
  text,
  wireName,
} from "swytch/contract";
import { z } from "zod";

export const user = bearer("user", { claims: z.object({ sub: z.string() }) });
export const partner = apiKey("partner", { in: "query", name: "key" });

const Book = z
  .object({ id: z.bigint(), title: z.string().min(1), due: z.date().nullable().default(null) })
  .meta({ id: "Book" });
const params = z.object({ id: z.bigint() });

const books = group(
  { prefix: "/books", auth: user, responses: { 404: Problem }, policies: { rateLimit: "fair", timeoutMs: 60_000 } },
  {
    list: route({
      method: "GET",
      path: "",
      auth: user.optional(),
      query: z.object({ after: wireName("a", z.bigint().optional()) }),
      pagination: { cursor: "after", next: "next", items: "items" },
      policies: { cache: "books" },
      responses: { 200: z.object({ items: z.array(Book), next: z.bigint().nullable() }) },
    }),
    add: route({
      method: "POST",
      path: "",
      idempotent: true,
      body: Book.omit({ id: true }),
      responses: { 201: response({ body: Book, headers: z.object({ location: z.string() }) }) },
    }),
    get: route({ method: "GET", path: "/{id}", params, responses: { 200: Book } }),
    clear: route({ method: "DELETE", path: "", auth: user.require({ roles: ["admin"] }), responses: { 204: null } }),
    cover: route({
      method: "PUT",
      path: "/{id}/cover",
      params,
      body: z.object({ file: z.file() }),
      responses: { 200: binary() },
    }),
    watch: route({ method: "GET", path: "/changes", responses: { 200: events({ added: Book }) } }),
  },
);
const greet = route({
  method: "POST",
  path: "/greet",
  auth: partner,
  body: form(z.object({ name: z.string() })),
  responses: { 200: text() },
});

const reminders = actor({
  mode: "durable",
  messages: { schedule: { payload: Book }, scheduled: { payload: z.object({}), reply: z.array(Book) } },
});

export default api({
  title: "Library",
  version: "1.0.0",
  policies: { cors: "site", compression: true },
  routes: { books, greet },
  actors: { reminders },
});
