import { STATUS_CODES } from "node:http";
import type { DetailedResponse } from "../../runtime/contract/media.js";
import type { Operation, ResolvedResponse } from "../../runtime/contract/operation.js";
import { follow, type Trail } from "../../runtime/contract/wire/shape.js";
import { scalarsOf, type TextField } from "../../runtime/contract/wire/text-fields.js";
import type { Owner } from "./fault-list.js";
import type { Content, ResponseModel } from "./model.js";
import { responseRules, soundOptions } from "./options.js";
import { type Reading, readResponseBody } from "./read-content.js";
import type { RuntimeStatus } from "./runtime-statuses.js";

/** The one JavaScript type that a header's text is read as; undefined if it could be several. */
export function headerTypeOf({ layout }: TextField): string | undefined {
  const item = layout.kind === "list" ? layout.item : layout;
  const types = ("shape" in item ? scalarsOf(item.shape) : []).flatMap((shape): string[] =>
    shape.kind === "literal"
      ? shape.values.map((value) => typeof value)
      : [shape.kind === "never" ? "string" : shape.kind],
  );
  return new Set(types).size === 1 ? types[0] : undefined;
}

/** Caches and browsers read these in HTTP's own date form, not in RFC 3339. */
const httpDateHeaders = new Set(["date", "expires", "last-modified", "retry-after", "sunset"]);

function readHeaders(schema: unknown, trail: Trail, { faults, schemas }: Reading): readonly TextField[] {
  const fields = schemas.fields(schema, "header", "response", trail);
  for (const field of fields) {
    const at = follow(trail, field.name);
    if (field.name in Headers.prototype)
      faults.refuse(
        at,
        `Headers already has a ${field.name}`,
        "Rename the field, and keep the header's name with wireName().",
      );
    if (!headerTypeOf(field)) faults.refuse(at, "a response header must have one type", "Use a string.");
    if (headerTypeOf(field) === "date" && httpDateHeaders.has(field.wireName.toLowerCase())) {
      faults.refuse(
        at,
        `${field.wireName} needs an HTTP date, but z.date() travels as RFC 3339`,
        "Use z.string(), and send date.toUTCString().",
      );
    }
  }
  return fields;
}

function readResponse(status: number, given: ResolvedResponse, owner: Owner, reading: Reading): ResponseModel {
  const trail = owner.at("responses", String(status));
  const { kind: _kind, isRestated: _isRestated, ...rest } = given;
  const { body, headers, description } = soundOptions<Omit<DetailedResponse, "kind">>(
    rest,
    responseRules,
    "response()",
    owner,
    reading.faults,
  );
  if ("body" in given && given.body === undefined) reading.schemas.shape(undefined, "response", trail);
  return {
    status,
    description: description ?? STATUS_CODES[status] ?? "Response",
    headers: readHeaders(headers, follow(trail, "headers"), reading),
    contents: [readResponseBody(status, body, trail, reading)],
  };
}

function isSameContent(first: Content, second: Content): boolean {
  if (first.kind !== "json" || second.kind !== "json" || first.mediaType !== second.mediaType) return false;
  const targetOf = ({ shape }: typeof first): object => (shape.kind === "reference" ? shape.target : shape);
  return targetOf(first) === targetOf(second);
}

/** The declared responses together with the runtime's, which have the body `errorContent`. */
export function readResponses(
  operation: Operation,
  added: readonly RuntimeStatus[],
  errorContent: Content,
  owner: Owner,
  reading: Reading,
): ResponseModel[] {
  const responses = new Map<number, ResponseModel>();
  for (const [status, response] of operation.responses) {
    if (Number.isInteger(status) && status >= 200 && status < 600)
      responses.set(status, readResponse(status, response, owner, reading));
    else
      reading.faults.add(
        owner,
        "responses has a key that is not a status from 200 to 599",
        "List each status by its number.",
      );
  }
  if (
    operation.method === "HEAD" &&
    [...responses.values()].some(({ status, contents }) => status < 400 && contents[0]?.kind !== "empty")
  ) {
    reading.faults.add(
      owner,
      "a response to HEAD cannot have a body",
      "Use null. Every GET route answers HEAD by itself.",
    );
  }
  for (const { status, description, headers } of added) {
    const declared = responses.get(status);
    if (!declared) {
      responses.set(status, { status, description, headers, contents: [errorContent] });
      continue;
    }
    const contents = declared.contents.some((content) => isSameContent(content, errorContent))
      ? declared.contents
      : [...declared.contents, errorContent];
    // The runtime's own answer has none of the author's headers.
    responses.set(status, {
      ...declared,
      contents,
      headers: [
        ...declared.headers,
        ...headers.filter(
          (field) => !declared.headers.some((own) => own.wireName.toLowerCase() === field.wireName.toLowerCase()),
        ),
      ].map((field) => ({ ...field, required: false })),
    });
  }
  const sorted = [...responses.values()].sort((first, second) => first.status - second.status);
  return operation.method === "HEAD"
    ? sorted.map((response) => ({ ...response, contents: [{ kind: "empty" }] }))
    : sorted;
}
