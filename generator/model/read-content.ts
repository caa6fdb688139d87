import type { RequestBody, ResponseBody } from "../../runtime/contract/media.js";
import { encodingOf, isProblem, streamErrorEvent } from "../../runtime/contract/wire/content.js";
import { follow, objectOf, resolve, type Shape, type Trail } from "../../runtime/contract/wire/shape.js";
import type { TextField } from "../../runtime/contract/wire/text-fields.js";
import { isSchema, mayBeAbsent } from "../../runtime/contract/zod/definitions.js";
import type { FaultList } from "./fault-list.js";
import type { Content, OperationModel } from "./model.js";
import { isRecord } from "./options.js";
import type { SchemaReader } from "./schema-reader.js";

export interface Reading {
  readonly faults: FaultList;
  readonly schemas: SchemaReader;
}

const mediaKinds = new Set(["form", "text", "binary", "events"]);

function isMedia<Body>(body: Body): body is Extract<Body, { kind: string }> {
  return isRecord(body) && mediaKinds.has(String(body.kind));
}

function rawContent(
  media: { kind: "text" | "binary"; mediaType: string; stream?: boolean },
  trail: Trail,
  { faults }: Reading,
): Content {
  const pattern = media.kind === "text" ? /^[\w.+-]+\/[\w.+-]+$/ : /^([\w.+-]+\/([\w.+-]+|\*)|\*\/\*)$/;
  if (typeof media.mediaType !== "string" || !pattern.test(media.mediaType)) {
    faults.refuse(trail, `${media.kind}() takes a media type without parameters`, 'Give one such as "text/csv".');
  }
  return { kind: media.kind, mediaType: String(media.mediaType).toLowerCase(), stream: media.stream === true };
}

/** A form keeps its schema's name only if text changes nothing about it. */
function formShape(shape: Shape, fields: readonly TextField[]): Shape {
  const object = objectOf(shape);
  const isSame = (field: TextField, index: number): boolean => {
    const property = object?.properties[index];
    return field.shape === property?.shape && field.required === property.required && field.wireName === field.name;
  };
  if (!object || fields.every(isSame)) return shape;
  return {
    ...object,
    properties: fields.map(({ name, wireName, required, shape: own }) => ({ name, wireName, required, shape: own })),
  };
}

export function readRequestBody(body: RequestBody, trail: Trail, reading: Reading): OperationModel["body"] {
  const { faults, schemas } = reading;
  if (isMedia(body) && body.kind !== "form") {
    if (body.kind === "text" || body.kind === "binary")
      return { content: rawContent(body, trail, reading), required: !body.optional };
    faults.refuse(trail, "events() can only be a response", "Use a schema, form(), text() or binary().");
    return undefined;
  }
  const schema = isMedia(body) ? body.schema : body;
  const shape = schemas.shape(schema, "request", trail);
  if (!isSchema(schema)) return undefined;
  const required = !mayBeAbsent(schema, "request");
  const kind = resolve(shape).kind === "file" ? "json" : encodingOf(body, shape);
  if (kind === "json")
    return { content: { kind, mediaType: "application/json", shape: schemas.checkJson(shape, trail) }, required };
  const fields = schemas.fieldsOf(shape, kind, "request", trail);
  const mediaType = kind === "form" ? "application/x-www-form-urlencoded" : "multipart/form-data";
  return { content: { kind, mediaType, shape: formShape(shape, fields), fields }, required };
}

function readJsonResponse(schema: unknown, trail: Trail, { faults, schemas }: Reading): Shape {
  const shape = schemas.checkJson(schemas.shape(schema, "response", trail), trail);
  if (isSchema(schema) && mayBeAbsent(schema, "response")) {
    faults.refuse(
      trail,
      "JSON cannot carry undefined",
      "Use null for a response with no body, or .nullable() for a value.",
    );
  }
  return shape;
}

export function readResponseBody(
  status: number,
  body: ResponseBody | undefined,
  trail: Trail,
  reading: Reading,
): Content {
  const { faults } = reading;
  if (body === null || body === undefined) return { kind: "empty" };
  if ([204, 205, 304].includes(status))
    faults.refuse(trail, `a ${status} response cannot have a body`, "Use null, or another status.");
  if (!isMedia(body)) {
    const shape = readJsonResponse(body, trail, reading);
    return {
      kind: "json",
      mediaType: isProblem(status, shape) ? "application/problem+json" : "application/json",
      shape,
    };
  }
  if (body.kind === "text" || body.kind === "binary") return rawContent(body, trail, reading);
  if (
    body.kind !== "events" ||
    status >= 300 ||
    !isRecord(body.kinds) ||
    isSchema(body.kinds) ||
    Object.keys(body.kinds).length === 0
  ) {
    faults.refuse(
      trail,
      "this cannot be the response",
      "Use a schema, null, text(), binary(), or for a success events({ kind: schema }).",
    );
    return { kind: "empty" };
  }
  const events = Object.entries(body.kinds).map(([name, schema]) => {
    if (name === streamErrorEvent || name === "__proto__" || !/^\S([^\r\n]*\S)?$/.test(name)) {
      faults.refuse(trail, `${JSON.stringify(name)} cannot be the kind of an event`, "Give it another name.");
    }
    return { name, shape: readJsonResponse(schema, follow(trail, name), reading) };
  });
  return { kind: "events", mediaType: "text/event-stream", events };
}
