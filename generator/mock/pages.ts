// A paged route serves one short list. No state is kept: the request's offset or cursor says where it is.
import type { Schema } from "../../runtime/contract/schema.js";
import { alternativesOf, type Literal, resolve, type Shape } from "../../runtime/contract/wire/shape.js";
import { toJson } from "../../runtime/contract/zod/metadata.js";
import { Rejection } from "../../runtime/contract/zod/parser.js";
import type { OperationModel, PaginationModel } from "../model/model.js";
import { examplesOf } from "./data/examples.js";
import { fittingValue } from "./data/fitting-value.js";
import type { Random } from "./data/random.js";
import { fieldAt, withField } from "./fields.js";
import { requestCheck } from "./schema-checks.js";

const listLength = 25;
const defaultPageSize = 10;
/** `pagination` names neither of these, but a front end relies on them. */
const pageSizeName = /^(limit|size|take|first|page[_-]?size|per[_-]?page)$/i;
const hasMoreNames = ["hasMore", "has_more", "hasNext", "has_next", "hasNextPage"];

const exactly = (value: Literal): Shape => ({ kind: "literal", values: [value] });
const maximumOf = (shape: Shape | undefined): number =>
  Math.min(
    ...(shape ? alternativesOf(shape) : []).map((option) => (option.kind === "number" && option.maximum) || Infinity),
  );

/** The cursor of each item after the first, as far as distinct ones can be found that the query takes back. */
async function cursorsOf(
  { parameter }: PaginationModel,
  next: Shape,
  query: Schema,
  random: Random,
): Promise<Literal[]> {
  const cursors: Literal[] = [];
  const read = requestCheck(query);
  const check = async (draft: unknown): Promise<unknown> => {
    const outcome = await read({ [parameter.name]: draft });
    const isUnread =
      outcome instanceof Rejection && outcome.issues.some(({ path }) => (path[0] ?? parameter.name) === parameter.name);
    const isUsed = draft === "" || cursors.some((cursor) => cursor === toJson(draft));
    return isUnread || isUsed ? new Rejection([{ path: [], message: "Not a new cursor" }]) : toJson(draft);
  };
  while (cursors.length < listLength - 1) {
    const shape: Shape = { kind: "intersection", parts: [parameter.shape, next] };
    const cursor = await fittingValue(shape, random.branch(String(cursors.length)), check);
    if (typeof cursor !== "string" && typeof cursor !== "number") break;
    cursors.push(cursor);
  }
  return cursors;
}

/** The last page's cursor is null, absent or empty, or else something around it is. */
function withoutNext(body: Shape, next: readonly string[], items: readonly string[]): Shape {
  for (let keys = next; keys.some((key, at) => key !== items[at]); keys = keys.slice(0, -1)) {
    const field = fieldAt(body, keys);
    const options = field ? alternativesOf(field.shape) : [];
    if (options.some((option) => option.kind === "literal" && option.values.includes(null)))
      return withField(body, keys, exactly(null));
    if (!field?.required) return withField(body, keys, undefined);
    if (options.some((option) => option.kind === "string" && !option.minLength && !option.format)) break;
  }
  return withField(body, next, exactly(""));
}

/** Gives the shapes that the page may have, best first. `query` is validated, and `sent` is the parameter's own text. */
export type Pager = (query: Readonly<Record<string, unknown>>, sent: string | undefined) => Promise<Shape[]>;

export function pagerOf(
  operation: OperationModel,
  pagination: PaginationModel,
  body: Shape,
  querySchema: Schema,
  random: Random,
): Pager {
  const { parameter, items, next, total } = pagination;
  const list = fieldAt(body, items)?.shape ?? body;
  const resolved = resolve(list);
  const { minItems = 0, maxItems = Infinity } = resolved.kind === "array" ? resolved : {};
  const example = examplesOf(list).find(Array.isArray);
  const itemExamples = example ?? examplesOf(pagination.item);
  const sizeField = operation.query.find(({ name }) => pageSizeName.test(name));
  let found: Promise<Literal[]> | undefined;

  const page = (start: number, end: number, hasMore: boolean): Shape => {
    const length = end > start ? Math.max(end - start, minItems) : 0;
    const shapes = Array.from({ length }, (_, at): Shape => {
      const own = itemExamples[(start + at) % itemExamples.length];
      return own === undefined ? pagination.item : { ...pagination.item, examples: [own] };
    });
    return hasMoreNames
      .map((name) => [...(next ?? total ?? items).slice(0, -1), name])
      .filter((keys) => fieldAt(body, keys)?.shape.kind === "boolean")
      .reduce(
        (shape, keys) => withField(shape, keys, exactly(hasMore)),
        withField(body, items, { kind: "tuple", items: shapes, minItems: length }),
      );
  };

  return async (query, sent) => {
    const asked = sizeField && query[sizeField.name];
    const size = Math.min(typeof asked === "number" && asked >= 1 ? Math.floor(asked) : defaultPageSize, maxItems);
    const length = example?.length ?? listLength;
    if (!next) {
      const counter = total && fieldAt(body, total)?.shape;
      const count = Math.min(length, maximumOf(parameter.shape), maximumOf(counter));
      const start = Math.max(0, Math.floor(Number(query[parameter.name] ?? 0)));
      const shape = page(start, Math.min(start + size, count), start + size < count);
      const isBig = counter && alternativesOf(counter).some(({ kind }) => kind === "bigint");
      return [total ? withField(shape, total, exactly(isBig ? BigInt(count) : count)) : shape];
    }
    found ??= cursorsOf(pagination, fieldAt(body, next)?.shape ?? parameter.shape, querySchema, random);
    const cursors = await found;
    // A cursor that the mock never gave out leads to the last page.
    const known = cursors.findIndex((cursor) => String(cursor) === sent) + 1;
    const start = sent ? known || Math.max(0, length - size) : 0;
    const end = Math.min(start + size, length);
    const cursor = end < length ? cursors[end - 1] : undefined;
    const last = withoutNext(page(start, end, false), next, items);
    return cursor === undefined ? [last] : [withField(page(start, end, true), next, exactly(cursor)), last];
  };
}
