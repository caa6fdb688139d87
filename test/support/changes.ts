import { api, route } from "swytch/contract";
import { compareDocuments } from "../../generator/diff/compare-documents.js";
import { Document } from "../../generator/diff/document.js";
import { openApiDocument } from "../../generator/emit/openapi/document.js";
import { buildModel } from "../../generator/model/build-model.js";
import { repository } from "./project.js";

/** The document of an API's routes, as `swytch gen` would write it. */
export function documentOf(routes, options = {}) {
  const model = buildModel(api({ title: "Test", version: "1", routes, ...options }), repository, "spec/index.ts");
  return JSON.parse(JSON.stringify(openApiDocument(model)));
}

/** The document of one route, which is `POST /things` unless `options` say otherwise. */
export const routeWith = (options) =>
  documentOf({ act: route({ method: "POST", path: "/things", responses: { 204: null }, ...options }) });

export const takes = (body) => routeWith({ body });
export const gives = (body) => routeWith({ responses: { 200: body } });

export const changesOf = (old, now) => compareDocuments(new Document("old", old), new Document("new", now));

/** Each change as a line, with `!` before a breaking one. */
export const linesOf = (old, now) =>
  changesOf(old, now).map(({ breaking, place, message }) => `${breaking ? "! " : ""}${place}: ${message}`);

/** A document of another tool's with one operation, `POST /things`. */
export const foreign = (operation, more = {}) => ({
  openapi: "3.0.3",
  paths: { "/things": { post: { responses: { 204: { description: "Done" } }, ...operation } } },
  ...more,
});

export const json = (schema) => ({ content: { "application/json": { schema } } });
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const foreignTakes = (schema, schemas = {}) =>
  foreign({ requestBody: json(schema) }, { components: { schemas } });
export const foreignGives = (schema, schemas = {}) =>
  foreign({ responses: { 200: json(schema) } }, { components: { schemas } });
