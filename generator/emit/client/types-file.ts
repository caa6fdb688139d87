import type { TextField } from "../../../runtime/contract/wire/text-fields.js";
import {
  type Content,
  type Model,
  type NamedShape,
  type OperationModel,
  type ResponseModel,
  shapesOf,
} from "../../model/model.js";
import { namedShapesIn } from "../../model/name-definitions.js";
import { block, indent, jsDoc, quote, sourceFile } from "../code-text.js";
import type { ClientNames, OperationNames } from "./client-names.js";
import { notesDoc, TypeWriter, unionOf } from "./type-writer.js";

function namedType({ typeName, shape }: NamedShape, writer: TypeWriter): string {
  const declaration =
    shape.kind === "object"
      ? `interface ${typeName} ${writer.object(shape)}`
      : `type ${typeName} = ${writer.type(shape)};`;
  return `${notesDoc(shape)}export ${declaration}`;
}

function sentType(content: Content, writer: TypeWriter): string {
  if ("shape" in content) return writer.type(content.shape);
  if (content.kind === "text") return "string";
  const [blob, bytes, buffer, stream] = ["Blob", "Uint8Array", "ArrayBuffer", "ReadableStream"].map((name) =>
    writer.global(name),
  );
  return `${blob} | ${bytes} | ${buffer} | ${stream}<${bytes}>`;
}

/** A browser sends cookies itself and lets no script set them, so a call never has to give them. */
export function requiredInputsOf({ params, query, headers, body }: OperationModel): string[] {
  const sources = Object.entries({ params, query, headers }).filter(([, fields]) =>
    fields.some((field) => field.required),
  );
  return [...sources.map(([name]) => name), ...(body?.required ? ["body"] : [])];
}

function requestType(operation: OperationModel, name: string, writer: TypeWriter): string {
  const { params, query, headers, cookies, body } = operation;
  const required = requiredInputsOf(operation);
  const member = (key: string, type: string): string =>
    required.includes(key) ? `${key}: ${type};` : `${key}?: ${unionOf([type, "undefined"])};`;
  const members = Object.entries({ params, query, headers, cookies })
    .filter(([, fields]) => fields.length > 0)
    .map(([key, properties]) => member(key, writer.object({ kind: "object", properties })));
  if (body)
    members.push(
      ("shape" in body.content ? notesDoc(body.content.shape) : "") + member("body", sentType(body.content, writer)),
    );
  return members.length > 0
    ? `export interface ${name} ${block(members)}`
    : `export type ${name} = { [key: string]: never };`;
}

function receivedType(content: Content, names: OperationNames, writer: TypeWriter): string {
  switch (content.kind) {
    case "empty":
      return "undefined";
    case "text":
      return "string";
    case "binary":
      return content.stream
        ? `${writer.global("ReadableStream")}<${writer.global("Uint8Array")}>`
        : writer.global("File");
    case "events":
      return `${writer.global("AsyncIterable")}<${names.event}> & { close(): void }`;
    default:
      return writer.type(content.shape);
  }
}

function headersType(properties: readonly TextField[], writer: TypeWriter): string {
  return (
    writer.global("Headers") + (properties.length > 0 ? ` & ${writer.object({ kind: "object", properties })}` : "")
  );
}

const alternatives = (types: readonly string[]): string =>
  `\n${indent(types.map((type) => `| ${type.replaceAll("\n", "\n  ")}`).join("\n"))}`;

function operationTypes(operation: OperationModel, names: OperationNames, writer: TypeWriter): string[] {
  const bodyOf = ({ contents }: ResponseModel): string =>
    unionOf(contents.map((content) => receivedType(content, names, writer)));
  const successes = operation.responses.filter(({ status }) => status < 400);
  const results = operation.responses.map((response) => {
    const isOk = response.status < 400;
    const body = isOk && successes.length === 1 ? names.response : bodyOf(response);
    const members = [
      `ok: ${isOk};`,
      `status: ${response.status};`,
      `body: ${body};`,
      `headers: ${headersType(response.headers, writer)};`,
    ];
    return members.some((member) => member.includes("\n")) ? block(members) : `{ ${members.join(" ").slice(0, -1)} }`;
  });
  const events = successes
    .flatMap(({ contents }) => contents.flatMap((content) => (content.kind === "events" ? content.events : [])))
    .map(({ name, shape }) => `{ event: ${quote(name)}; data: ${writer.type(shape)}; id?: string }`);
  return [
    jsDoc([`The input of \`${operation.name}\`.`]) + requestType(operation, names.request, writer),
    ...(events.length > 0 ? [`export type ${names.event} =${alternatives(events)};`] : []),
    ...(operation.pagination ? [`export type ${names.item} = ${writer.type(operation.pagination.item)};`] : []),
    `export type ${names.response} = ${unionOf(successes.map(bodyOf))};`,
    `export type ${names.result} =${alternatives(results)};`,
  ];
}

/** Every type of the SDK: the named schemas, then each operation's request, response and result. */
export function typesFile(model: Model, names: ClientNames): string {
  const writer = new TypeWriter(model.names);
  return sourceFile([
    ...namedShapesIn(model.operations.flatMap(shapesOf), model.names).map((named) => namedType(named, writer)),
    ...model.operations.flatMap((operation) => operationTypes(operation, names.operation(operation), writer)),
  ]);
}
