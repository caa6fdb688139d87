import {
  api,
  apiKey,
  basic,
  bearer,
  binary,
  events,
  form,
  group,
  Problem,
  redirect,
  response,
  route,
  text,
} from "swytch/contract";
import { z } from "zod";
import * as mini from "zod/mini";

export const user = bearer("user", { claims: z.object({ sub: z.string() }) });
export const staff = basic("staff", { claims: z.object({ desk: z.int() }) });
export const partner = apiKey("partner");

export const Note = z.object({ id: z.int(), title: z.string(), done: z.boolean().default(false) }).meta({ id: "Note" });
export const Taken = Problem.extend({ holder: z.string() }).meta({ id: "Taken" });
export const NoteId = z.string().brand<"NoteId">();
export const Seconds = z.codec(z.int(), z.date(), {
  decode: (seconds) => new Date(seconds * 1000),
  encode: (date) => date.getTime() / 1000,
});
export const Tree = z
  .object({
    name: z.string(),
    get children() {
      return z.array(Tree);
    },
  })
  .meta({ id: "Tree" });
export const Pet = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("cat"), lives: z.int() }).meta({ id: "Cat" }),
  z.object({ kind: z.literal("dog"), tricks: z.array(z.enum(["sit", "beg"])) }).meta({ id: "Dog" }),
]);
const empty = { 204: null };
const id = z.object({ id: z.int() });

export const notes = group(
  { prefix: "/notes", responses: { 409: Taken } },
  {
    get: route({ method: "GET", path: "/{id}", params: id, responses: { 200: Note, 404: Problem } }),
    list: route({
      method: "GET",
      path: "",
      query: z.object({ limit: z.int().default(20), tag: z.array(z.string()).optional() }),
      headers: z.object({ "x-trace": z.string().optional() }),
      cookies: z.object({ theme: z.enum(["dark", "light"]) }),
      responses: { 200: z.array(Note) },
    }),
    create: route({
      method: "POST",
      path: "",
      body: Note.omit({ id: true }),
      responses: { 201: response({ body: Note, headers: z.object({ location: z.string(), "x-left": z.int() }) }) },
    }),
    put: route({ method: "PUT", path: "/{id}", params: id, body: Note, responses: { 201: id, 200: Note } }),
    delete: route({
      method: "DELETE",
      path: "/{id}",
      params: id,
      responses: { 204: null, 409: z.object({ uses: z.int() }) },
    }),
  },
);

export const books = group(
  { prefix: "/books/{book}", params: z.object({ book: z.bigint() }), auth: user, responses: { 404: Problem } },
  {
    pages: group(
      { prefix: "/pages/{page}", params: z.object({ page: z.int() }) },
      {
        line: route({ method: "GET", path: "/{line}", params: z.object({ line: z.string() }), responses: empty }),
      },
    ),
    peek: route({ method: "GET", path: "/peek", auth: user.optional(), responses: empty }),
    burn: route({ method: "POST", path: "/burn", auth: staff.require({ roles: ["admin"] }), responses: empty }),
    sell: route({ method: "POST", path: "/sell", auth: partner, responses: empty }),
    open: group({ auth: false }, { cover: route({ method: "GET", path: "/cover", responses: empty }) }),
  },
);

export const values = group(
  { prefix: "/values" },
  {
    convert: route({
      method: "POST",
      path: "/convert",
      body: z.object({ words: z.string().transform((line) => line.split(" ")), at: Seconds, id: NoteId }),
      responses: { 200: z.object({ at: Seconds, id: NoteId, on: z.date(), count: z.bigint() }) },
    }),
    any: route({ method: "POST", path: "/any", body: z.any(), responses: { 200: z.any() } }),
    unknown: route({ method: "POST", path: "/unknown", body: z.unknown(), responses: { 200: z.unknown() } }),
    json: route({ method: "POST", path: "/json", body: z.json(), responses: { 200: z.json() } }),
    mini: route({
      method: "POST",
      path: "/mini",
      body: mini.object({ size: mini._default(mini.int(), 1) }),
      responses: { 200: mini.array(mini.string()) },
    }),
    maybe: route({ method: "POST", path: "/maybe", body: Note.optional(), responses: { 200: Note.nullable() } }),
    tree: route({ method: "POST", path: "/tree", body: Tree, responses: { 200: Tree } }),
    pet: route({ method: "POST", path: "/pet", body: Pet, responses: { 200: Pet } }),
    state: route({ method: "GET", path: "/state", responses: { 200: z.enum(["on", "off"]) } }),
    collections: route({
      method: "GET",
      path: "/collections",
      responses: {
        200: z.object({
          pair: z.tuple([z.int(), z.date()]),
          counts: z.record(z.string(), z.int()),
          rest: z.looseObject({ name: z.string().optional() }),
        }),
      },
    }),
  },
);

export const media = group(
  { prefix: "/media" },
  {
    bytes: route({ method: "PUT", path: "/bytes", body: binary("image/*"), responses: { 200: binary("image/png") } }),
    flow: route({
      method: "PUT",
      path: "/flow",
      body: binary("audio/wav", { optional: true }),
      responses: { 200: binary("audio/wav", { stream: true }) },
    }),
    text: route({ method: "PUT", path: "/text", body: text(), responses: { 200: text("text/csv") } }),
    form: route({
      method: "POST",
      path: "/form",
      body: form(z.object({ age: z.int() })),
      responses: { 303: redirect() },
    }),
    upload: route({
      method: "POST",
      path: "/upload",
      body: z.object({ photo: z.file(), caption: z.string() }),
      responses: { 204: response({ headers: z.object({ etag: z.string() }) }) },
    }),
    watch: route({
      method: "GET",
      path: "/watch",
      responses: { 200: events({ changed: Note, removed: id }), 404: Problem },
    }),
    later: route({
      method: "POST",
      path: "/later",
      responses: { 202: response({ description: "Queued", headers: z.object({ "retry-after": z.int().optional() }) }) },
    }),
  },
);

const health = route({ method: "GET", path: "/health", responses: empty });

export default api({
  title: "Wide",
  version: "1.0.0",
  responses: { 503: Problem },
  routes: { notes, books, values, media, health },
});
