import { quote } from "../emit/code-text.js";
import { actionTypeNames } from "../emit/server.js";
import { type GroupModel, keyOf, type Model, type OperationModel } from "../model/model.js";
import type { Stub, StubSet } from "./scaffolder.js";

function stubOf(operation: OperationModel, typeName: string): Stub {
  const key = keyOf(operation);
  // A class's methods take no types from its `implements`.
  const annotation = `: Parameters<${typeName}[${quote(key)}]>[0]`;
  return {
    key,
    name: operation.name,
    comment: `${operation.method} ${operation.template.text}`,
    method: (inClass) => `(ctx${inClass ? annotation : ""}) {\n  return ctx.toNotImplemented();\n}`,
  };
}

/** A stub that answers 501 for each route, grouped as the spec is. */
export function actionStubs(model: Model): StubSet {
  const names = actionTypeNames(model);
  const setOf = (group: GroupModel): StubSet => {
    const typeName = names.get(group) ?? "";
    const members = group.members.map((member) => (member.kind === "group" ? setOf(member) : stubOf(member, typeName)));
    return { key: keyOf(group), name: group.keys.join("."), typeName, isFactory: false, members };
  };
  return setOf(model.root);
}
