import { type GroupModel, groupsOf, keyOf, type Model, type OperationModel } from "../../model/model.js";
import { accessor, block, jsDoc, literal, operationDoc, propertyKey, quote, sourceFile } from "../code-text.js";
import type { ClientNames } from "./client-names.js";

/** A stream is read once, so it cannot be kept as a query's data. */
function kindOf({ method, pagination, responses }: OperationModel): string | undefined {
  if (method !== "GET" && method !== "HEAD") return "Mutation";
  const contents = responses.flatMap((response) => response.contents);
  if (contents.some((content) => content.kind === "events" || ("stream" in content && content.stream)))
    return undefined;
  return pagination ? "PagedQuery" : "Query";
}

function groupQueries(group: GroupModel, names: ClientNames): string[] {
  const members = group.members.flatMap((member) => {
    const [key, call] = [propertyKey(keyOf(member)), `client${accessor(keyOf(member))}`];
    if (member.kind === "group") {
      const { queriesType, queriesFactory } = names.group(member);
      return { type: `${key}: ${queriesType};`, value: `${key}: ${queriesFactory}(${call}, scope)` };
    }
    const kind = kindOf(member);
    const { request, response } = names.operation(member);
    if (!kind) return [];
    return {
      type: `${jsDoc(operationDoc(member))}${key}: query.${kind}<sdk.${request}, sdk.${response}>;`,
      value: `${key}: query.factories(${call}, [...key, ${quote(keyOf(member))}])`,
    };
  });
  const ownKey = group.members.some((member) => keyOf(member) === "key")
    ? []
    : [{ type: "/** The key of every query below. */\nkey(): readonly unknown[];", value: "key: () => key" }];
  const all = [...ownKey, ...members];
  const { type, queriesType, queriesFactory } = names.group(group);
  const needsKey = ownKey.length > 0 || members.some(({ value }) => value.includes("query.factories("));
  const statements = [
    ...(needsKey ? [`const key = ${literal(["scope", ...group.keys.map(quote)], "[]")};`] : []),
    `return ${literal(all.map((member) => member.value))};`,
  ];
  const inputs = `${members.length > 0 ? "" : "_"}client: sdk.${type}, ${all.length > 0 ? "" : "_"}scope: string = "api"`;
  return [
    `export interface ${queriesType} ${block(all.map((member) => member.type))}`,
    `${jsDoc(["Options and keys for TanStack Query. Every key starts with `scope`."])}export function ${queriesFactory}(${inputs}): ${queriesType} ${block(statements)}`,
  ];
}

/** The TanStack Query factories. The SDK's index does not import them. */
export function queryFile(model: Model, names: ClientNames, extension: string): string {
  const imports = [
    `import type * as sdk from "./index${extension}";`,
    ...(model.operations.some(kindOf) ? [`import * as query from "./transport/query${extension}";`] : []),
  ];
  return sourceFile([imports.join("\n"), ...groupsOf(model.root).flatMap((group) => groupQueries(group, names))]);
}
