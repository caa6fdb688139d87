import type { SchemaObject } from "openapi3-ts/oas31";
import { type Model, shapesOfActor } from "../model/model.js";
import { namedShapesIn } from "../model/name-definitions.js";
import type { Files } from "./code-text.js";
import { jsonSchemaOf } from "./openapi/json-schema.js";

/** A part that only lives in memory, such as a Map, was read as "nothing fits". */
const withoutRefusals = (_key: string, value: unknown): unknown =>
  JSON.stringify(Object(value).not) === "{}" ? { description: "A value that has no JSON form." } : value;

/** The actors, for the published docs. They are internal, so they stay out of the OpenAPI document and the SDK. */
export function emitActorsDocument({ actors, actorNames }: Model): Files {
  if (actors.length === 0) return new Map();
  const named = namedShapesIn(actors.flatMap(shapesOfActor), actorNames);
  const schemas: Record<string, SchemaObject> = Object.fromEntries(
    named.map(({ component, shape }) => [component, jsonSchemaOf(shape, actorNames)]),
  );
  const described = actors.map(({ name, description, settings, messages }) => ({
    name,
    description,
    mode: settings.mode,
    instances: { min: settings.instances.min, max: settings.instances.max },
    messages: messages.map((message) => ({
      name: message.name,
      description: message.description,
      payload: jsonSchemaOf(message.payload, actorNames),
      reply: message.reply && jsonSchemaOf(message.reply, actorNames),
    })),
  }));
  const document = { "x-generated-by": "swytch", actors: described, components: { schemas } };
  return new Map([["actors.json", `${JSON.stringify(document, withoutRefusals, 2)}\n`]]);
}
