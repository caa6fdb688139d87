import { type Eventually, isThenable } from "./eventually.js";
import type { Exchange } from "./exchange.js";
import { alreadyAnswered, isAnswered, isCustomReply, Reply } from "./replies/reply.js";

/** The reply that user code made without returning it, or its having answered on the raw response. */
export function impliedAnswer(exchange: Exchange): Reply | undefined {
  return isAnswered(exchange) ? alreadyAnswered(exchange) : exchange.pendingReply;
}

/** Turns what a handler returned into a reply. `bareStatus` is a generated route's first success. */
export function answerOf(exchange: Exchange, returned: unknown, bareStatus: number | undefined): Eventually<Reply> {
  if (returned instanceof Reply) return returned;
  if (returned instanceof Promise || isThenable(returned)) {
    return Promise.resolve(returned).then((settled) => answerOf(exchange, settled, bareStatus));
  }
  if (returned === undefined || returned === exchange.response) {
    return impliedAnswer(exchange) ?? new Reply("value", bareStatus ?? 204, undefined);
  }
  if (exchange.response.headersSent) return alreadyAnswered(exchange);
  if (isCustomReply(returned)) return answerOf(exchange, returned.execute(exchange), bareStatus);
  return new Reply("value", bareStatus ?? exchange.response.statusCode, returned);
}
