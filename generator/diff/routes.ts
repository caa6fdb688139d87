import { type Document, type Members, percentDecoded, withoutExtensions } from "./document.js";

export interface Route {
  /** Such as `GET /todos/{id}`. */
  readonly label: string;
  /** The label without the names of the path's parameters, which no caller sees. */
  readonly pattern: string;
  readonly operation: Members;
  /** With those of the path item, by what tells them apart on the wire. */
  readonly parameters: ReadonlyMap<string, Members>;
}

const methods = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];
const placeholder = /\{([^{}]*)\}/g;

function parametersOf(document: Document, label: string, lists: readonly unknown[]): Map<string, Members> {
  const inPath = [...label.matchAll(placeholder)].map(([, name]) => name);
  const parameters = new Map<string, Members>(
    inPath.map((name, position) => [`path ${position}`, { name, in: "path", schema: { type: "string" } }]),
  );
  for (const entry of lists.flatMap((list) => document.list(list, `the parameters of ${label}`))) {
    const parameter = document.resolve(entry, `a parameter of ${label}`);
    const { name, in: location } = parameter;
    if (typeof name !== "string" || typeof location !== "string")
      document.refuse(`a parameter of ${label} lacks its "name" or its "in"`);
    const key = location === "path" ? inPath.indexOf(name) : location === "header" ? name.toLowerCase() : name;
    parameters.set(`${location} ${key}`, parameter);
  }
  return parameters;
}

export function routesOf(document: Document): Route[] {
  const paths = document.entries(withoutExtensions(document.members(document.root.paths, "paths")), "paths");
  return [...paths].flatMap(([path, item]) =>
    Object.keys(item)
      .filter((key) => methods.includes(key.toLowerCase()))
      .map((key) => {
        const label = `${key.toUpperCase()} ${path}`;
        const operation = document.members(item[key], label);
        const pattern = label.replace(placeholder, "{}").split("/").map(percentDecoded).join("\n");
        return {
          label,
          pattern,
          operation,
          parameters: parametersOf(document, label, [item.parameters, operation.parameters]),
        };
      }),
  );
}
