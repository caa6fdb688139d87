import { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { type Operation, successStatusOf } from "../../runtime/contract/operation.js";
import type { FilterContext, Reply } from "../../runtime/index.js";
import type { OperationModel } from "../model/model.js";
import { Random } from "./data/random.js";
import { type Pager, pagerOf } from "./pages.js";
import { preferredCode } from "./prefer.js";
import { askedFor, makeBody, makeHeaders, NoFittingValue, shapeOf } from "./response-content.js";

function pagerFor(model: OperationModel, { responses, route }: Operation, random: Random): Pager | undefined {
  const body = [...responses].find(([status]) => status < 400)?.[1].body;
  if (!model.pagination || !route.options.query || !body || "kind" in body) return undefined;
  return pagerOf(model, model.pagination, shapeOf(body), route.options.query, random);
}

/** What makes two requests the same. Neither the order of the query's fields nor a credential counts. */
function identityOf(ctx: FilterContext, { query }: OperationModel): string {
  const sent = Object.keys(ctx.queryParams).filter((key) =>
    query.some(({ wireName }) => key === wireName || key.startsWith(`${wireName}[`)),
  );
  return JSON.stringify([ctx.pathParams, sent.sort().map((key) => [key, ctx.queryValues(key)])]);
}

/** The handler that stands in for an author's. */
export function mockAction(
  model: OperationModel,
  operation: Operation,
  seed: string,
): (ctx: FilterContext) => Promise<Reply> {
  const routeRandom = new Random(seed).branch(model.name);
  const pager = pagerFor(model, operation, routeRandom);
  const declared = [...operation.responses.keys()];
  const usual = successStatusOf(declared) ?? declared[0];

  const answer = async (ctx: FilterContext, status: number, applied: Record<string, string>): Promise<Reply> => {
    const response = operation.responses.get(status);
    if (!response) {
      // The document has this status because the runtime can give it.
      const waits = model.responses.some((own) => own.status === status && own.headers.length > 0);
      return ctx.toProblem(status, askedFor(status), { headers: { ...applied, ...(waits && { "retry-after": 1 }) } });
    }
    const random = routeRandom.branch(`${status} ${identityOf(ctx, model)}`);
    const sent = model.pagination && ctx.queryParams[model.pagination.parameter.wireName];
    const pages = status < 400 ? await pager?.(Object(ctx.query), sent) : undefined;
    const body = await makeBody(status, response, random, pages);
    return ctx.toResponse(status, body, { headers: { ...(await makeHeaders(response, random)), ...applied } });
  };

  return async (ctx) => {
    // The limit on an upload's size only applies as it is read.
    if (ctx.body instanceof Readable) await finished(ctx.body.resume());
    ctx.response.appendHeader("vary", "Prefer");
    const code = preferredCode(ctx.request.headers.prefer);
    const statuses = model.responses.map((response) => response.status);
    const status = code === undefined ? usual : statuses.find((own) => String(own) === code);
    if (status === undefined)
      return ctx.toProblem(
        400,
        `Prefer: code=${code} names no response of ${model.name} (it has: ${statuses.join(", ")}).`,
      );
    try {
      return await answer(ctx, status, code === undefined ? {} : { "preference-applied": `code=${status}` });
    } catch (error) {
      if (!(error instanceof NoFittingValue)) throw error;
      const detail = `The mock found no value for the ${status} response of ${model.name}: ${error.message}. Add an example that fits the schema, with .meta({ examples: [value] }).`;
      ctx.log.error(detail);
      return ctx.toProblem(500, detail);
    }
  };
}
