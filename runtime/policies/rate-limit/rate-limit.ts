import { answerOf } from "../../http/answer.js";
import { andThen, type Eventually } from "../../http/eventually.js";
import type { Exchange } from "../../http/exchange.js";
import type { Step } from "../../http/host.js";
import { problemReply } from "../../http/replies/problem.js";
import { Reply } from "../../http/replies/reply.js";
import { callerOf, digestOf, networkOf } from "../caller.js";
import type { RateLimitOptions } from "../options.js";
import type { Tables } from "../tables.js";
import { memoryLimiter } from "./memory-limiter.js";
import { postgresLimiter } from "./postgres-limiter.js";

function keyReader(key: RateLimitOptions["key"]): (exchange: Exchange) => string {
  if (typeof key !== "function") return key === "user" ? callerOf : networkOf;
  // The text may be long, or a slice that keeps a whole header alive.
  return (exchange) => digestOf([key(exchange)]);
}

/** Makes a limit, and gives what puts it ahead of a step. All the routes that use it share its counts. */
export function rateLimit(name: string, options: RateLimitOptions, tables: () => Tables): (next: Step) => Step {
  const keyOf = keyReader(options.key);
  const limiter =
    options.type === "fixedWindow" && options.store === "postgres"
      ? postgresLimiter(tables(), name, options.limit, options.windowMs)
      : memoryLimiter(options);
  const refuse = async (exchange: Exchange, retryAfterMs: number): Promise<Reply> => {
    const own = (await options.onRejected?.(exchange, { retryAfterMs })) ?? exchange.pendingReply;
    const { stage, status, body, headers } = own
      ? await answerOf(exchange, own, 429)
      : problemReply(429, `Too many requests (the rate limit ${name}).`);
    return new Reply(stage, status, body, { "retry-after": String(Math.ceil(retryAfterMs / 1000)), ...headers });
  };
  return (next) =>
    (exchange): Eventually<Reply> =>
      andThen(limiter(keyOf(exchange), exchange), (waitMs) => (waitMs > 0 ? refuse(exchange, waitMs) : next(exchange)));
}
