import { quote } from "../emit/code-text.js";
import { actorTypeNames } from "../emit/server-actors.js";
import type { Model } from "../model/model.js";
import type { StubSet } from "./scaffolder.js";

/** A factory for each actor, with a stub that throws for each message. */
export function actorStubs(model: Model): StubSet {
  const members = [...actorTypeNames(model)].map(([actor, typeName]): StubSet => {
    const stubs = actor.messages.map(({ name: key, description }) => {
      const name = `${actor.name}.${key}`;
      return {
        key,
        name,
        comment: description,
        method: () => `(_payload) {\n  throw new Error(${quote(`${name} has no implementation yet`)});\n}`,
      };
    });
    return { key: actor.name, name: actor.name, typeName, isFactory: true, members: stubs };
  });
  return { key: "", name: "", typeName: "Actors", isFactory: false, members };
}
