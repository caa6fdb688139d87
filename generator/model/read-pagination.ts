import type { Pagination } from "../../runtime/contract/route.js";
import { alternativesOf, objectOf, resolve, type Shape } from "../../runtime/contract/wire/shape.js";
import { scalarsOf } from "../../runtime/contract/wire/text-fields.js";
import type { Owner } from "./fault-list.js";
import type { OperationModel, PaginationModel } from "./model.js";
import { paginationRules, soundOptions } from "./options.js";
import type { Reading } from "./read-content.js";

/** The kinds of value that a shape can have, null aside. */
const kindsOf = (shape: Shape): string[] =>
  scalarsOf(shape).flatMap((option) =>
    option.kind === "literal" ? option.values.flatMap((value) => (value === null ? [] : typeof value)) : option.kind,
  );

/** What is at `keys` in a body, looking through a null on the way. */
function shapeAt(body: Shape, keys: readonly string[]): Shape | undefined {
  return keys.reduce<Shape | undefined>((shape, key) => {
    const [only, ...others] = shape ? alternativesOf(shape).filter((option) => kindsOf(option).length > 0) : [];
    const object = only && others.length === 0 ? objectOf(only) : undefined;
    return object?.properties.find(({ name }) => name === key)?.shape;
  }, body);
}

/** Checks that a route's `pagination` names what its query and its response have. */
export function readPagination(
  given: unknown,
  { query, responses }: Pick<OperationModel, "query" | "responses">,
  owner: Owner,
  { faults }: Reading,
): PaginationModel | undefined {
  const { cursor, next, offset, items, total } = soundOptions<Pagination>(
    given,
    paginationRules,
    "pagination",
    owner,
    faults,
  );
  const refuse = (problem: string, remedy: string): undefined =>
    void faults.add(owner, `pagination: ${problem}`, remedy);
  const byCursor = cursor !== undefined && next !== undefined && offset === undefined && total === undefined;
  if (!byCursor && (offset === undefined || cursor !== undefined || next !== undefined))
    return refuse("it must go by cursor or by offset", "Give { cursor, next, items } or { offset, items, total }.");

  const parameter = query.find(({ name }) => name === (cursor ?? offset));
  if (!parameter) return refuse(`the query has no ${cursor ?? offset}`, "Name a field of the route's query.");
  if (parameter.required)
    return refuse(`query.${parameter.name} is required`, "Make it optional, so that the first page needs none.");
  if (!byCursor && kindsOf(parameter.shape).some((kind) => kind !== "number"))
    return refuse(`query.${parameter.name} is not a number`, "Use z.int(), or go by cursor.");

  const [content, ...others] = responses.flatMap(({ status, contents }) => (status < 400 ? contents : []));
  if (content?.kind !== "json" || others.length > 0)
    return refuse("the route must have one success response, in JSON", "Remove the others, or the option.");
  const [itemKeys = [], nextKeys, totalKeys] = [items, next, total].map((path) => path?.split("."));
  const found = shapeAt(content.shape, itemKeys);
  const list = found && resolve(found);
  if (list?.kind !== "array")
    return refuse(`${items ?? "the body"} is not an array in the response`, "Set items to the field that holds them.");
  const fits = (keys: string[], kinds: string[]): boolean => {
    const shape = shapeAt(content.shape, keys);
    return shape !== undefined && kindsOf(shape).every((kind) => kinds.includes(kind));
  };
  if (nextKeys && !fits(nextKeys, kindsOf(parameter.shape)))
    return refuse(`the response has no ${next} that fits query.${cursor}`, "Give the two fields the same type.");
  if (totalKeys && !fits(totalKeys, ["number", "bigint"]))
    return refuse(`the response has no number at ${total}`, "Name the field that counts all items, or leave it out.");
  return { parameter, items: itemKeys, item: list.items, next: nextKeys, total: totalKeys };
}
