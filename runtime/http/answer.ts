import { Readable } from "node:stream";
import { type Eventually, isThenable } from "./eventually.js";
import type { Exchange } from "./exchange.js";
import { alreadyAnswered, isAnswered, isCustomReply, Reply } from "./replies/reply.js";

/** The reply that user code made without returning it, or its having answered on the raw response. */
export function impliedAnswer(exchange: Exchange): Reply | undefined {
  return isAnswered(exchange) ? alreadyAnswered(exchange) : exchange.pendingReply;
}

/** A stream's reply may break the spec, or be replaced by a filter's. Its file must be closed all the same. */
function closingStream(exchange: Exchange, reply: Reply): Reply {
  const { body } = reply;
  if (body instanceof Readable && body !== exchange.request) {
    // Writing the stream reports a failure that came before it.
    body.on("error", () => {});
    exchange.defer(() => body.destroy());
  }
  return reply;
}

/** Turns what a handler returned into a reply. `bareStatus` is a generated route's first success. */
export function answerOf(exchange: Exchange, returned: unknown, bareStatus: number | undefined): Eventually<Reply> {
  if (returned instanceof Reply) return closingStream(exchange, returned);
  if (returned instanceof Promise || isThenable(returned)) {
    return Promise.resolve(returned).then((settled) => answerOf(exchange, settled, bareStatus));
  }
  if (returned === undefined || returned === exchange.response) {
    return closingStream(exchange, impliedAnswer(exchange) ?? new Reply("value", bareStatus ?? 204, undefined));
  }
  if (exchange.response.headersSent) return alreadyAnswered(exchange);
  if (isCustomReply(returned)) return answerOf(exchange, returned.execute(exchange), bareStatus);
  return closingStream(exchange, new Reply("value", bareStatus ?? exchange.response.statusCode, returned));
}
