import { STATUS_CODES } from "node:http";
import type { DetailedResponse } from "../../runtime/contract/media.js";
import type { Schema } from "../../runtime/contract/schema.js";
import { isProblem } from "../../runtime/contract/wire/content.js";
import { objectOf, type Shape } from "../../runtime/contract/wire/shape.js";
import { Rejection } from "../../runtime/contract/zod/parser.js";
import { ShapeReader } from "../../runtime/contract/zod/read-shape.js";
import { examplesOf, spreadExample } from "./data/examples.js";
import { fittingValue } from "./data/fitting-value.js";
import type { Random } from "./data/random.js";
import { withField } from "./fields.js";
import { binaryBody, textBody } from "./raw-bodies.js";
import { refuseHeaders, responseCheck } from "./schema-checks.js";

const fewestEvents = 3;

/** Nothing that was tried passes a schema. The message names the part of the response, and says why. */
export class NoFittingValue extends Error {}

const reader = new ShapeReader("response");
export const shapeOf = (schema: Schema): Shape => reader.read(schema);

async function valueFor(part: string, schema: Schema, random: Random, shapes = [shapeOf(schema)]): Promise<unknown> {
  const check = responseCheck(schema, part === "headers" ? refuseHeaders : undefined);
  let outcome: unknown;
  for (const shape of shapes) {
    outcome = await fittingValue(shape, random.branch(part), check);
    if (!(outcome instanceof Rejection)) return outcome;
  }
  throw new NoFittingValue(`${part} (${outcome})`);
}

export const askedFor = (status: number): string => `The mock's ${status} response.`;

/** A problem reads as the server's would: the standard members follow the status, unless they have examples. */
function problemShape(status: number, shape: Shape): Shape | undefined {
  const object = objectOf(shape);
  if (!object || !isProblem(status, shape) || examplesOf(shape).length > 0) return undefined;
  const usual = { type: "about:blank", title: STATUS_CODES[status] ?? "Error", detail: askedFor(status) };
  const unexampled = object.properties.filter((property) => examplesOf(property.shape).length === 0);
  const example = Object.entries(usual).filter(([key]) => unexampled.some(({ name }) => name === key));
  return unexampled
    .filter(({ name, required }) => !required && (name === "errors" || name === "instance"))
    .reduce(
      (kept, { name }) => withField(kept, [name], undefined),
      withField(spreadExample(object, Object.fromEntries(example)), ["status"], { kind: "literal", values: [status] }),
    );
}

/** The body as a handler would give it. `pages` stand in for the schema's own shape. */
export async function makeBody(
  status: number,
  { body }: DetailedResponse,
  random: Random,
  pages?: Shape[],
): Promise<unknown> {
  if (!body) return undefined;
  if (!("kind" in body))
    return valueFor("body", body, random, pages ?? [problemShape(status, shapeOf(body)) ?? shapeOf(body)]);
  if (body.kind === "text") return textBody(body.mediaType, random);
  if (body.kind === "binary") return binaryBody(body.mediaType, random);
  // All are made before the stream begins, while a failure can still have a status.
  const events: { event: string; data: unknown }[] = [];
  while (events.length < fewestEvents) {
    for (const [event, schema] of Object.entries(body.kinds))
      events.push({ event, data: await valueFor(`event ${event}`, schema, random.branch(String(events.length))) });
  }
  return events;
}

export async function makeHeaders({ headers }: DetailedResponse, random: Random): Promise<object> {
  return headers ? Object(await valueFor("headers", headers, random)) : {};
}
