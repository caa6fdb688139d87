import { type StatementStructures, StructureKind } from "ts-morph";
import { NamePool, pascalCase } from "../model/identifiers.js";
import type { ActorModel, Model } from "../model/model.js";
import { accessor, propertyKey, quote } from "./code-text.js";
import { docs } from "./structure-docs.js";

export const actorImports = ["ActorFactory", "ActorRefs", "MessageHandler", "SwytchApp"];

/** The name of each actor's factory type: `RemindersActor`. */
export function actorTypeNames({ actors }: Model): Map<ActorModel, string> {
  const pool = new NamePool();
  return new Map(actors.map((actor) => [actor, pool.take(`${pascalCase([actor.name])}Actor`)]));
}

function typesOf({ name, description, messages }: ActorModel, typeName: string): StatementStructures[] {
  return [
    {
      kind: StructureKind.Interface,
      isExported: true,
      name: `${typeName}Handlers`,
      properties: messages.map((message) => ({
        name: propertyKey(message.name),
        type: `MessageHandler<Spec, ${quote(name)}, ${quote(message.name)}>`,
        docs: docs([message.description]),
      })),
    },
    {
      kind: StructureKind.TypeAlias,
      isExported: true,
      name: typeName,
      docs: docs([description]),
      type: `ActorFactory<${typeName}Handlers, ActorRefs<Spec>>`,
    },
  ];
}

/** The actors' types and `registerActors`. */
export function actorStatements(model: Model): StatementStructures[] {
  const named = [...actorTypeNames(model)];
  const registrations = model.actors.map(
    ({ name }) =>
      `  ${propertyKey(name)}: app.actors.register(${quote(name)}, actors${accessor(name)}, spec.actors${accessor(name)}),`,
  );
  return [
    ...named.flatMap(([actor, typeName]) => typesOf(actor, typeName)),
    {
      kind: StructureKind.Interface,
      isExported: true,
      name: "Actors",
      docs: docs(["A factory for every actor. It is called once for each instance."]),
      properties: named.map(([{ name, settings }, typeName]) => ({
        name: propertyKey(name),
        type: settings.mode === "thread" ? `${typeName} | URL` : typeName,
      })),
    },
    {
      kind: StructureKind.Function,
      isExported: true,
      name: "registerActors",
      docs: docs(["Adds every actor of the spec to `app`, and gives the way to send them messages."]),
      parameters: [
        { name: "app", type: "SwytchApp" },
        { name: "actors", type: "Actors" },
      ],
      returnType: "ActorRefs<Spec>",
      statements: [`return {\n${registrations.join("\n")}\n};`],
    },
  ];
}
