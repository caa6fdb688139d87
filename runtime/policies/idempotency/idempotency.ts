import { setTimeout as pause } from "node:timers/promises";
import { maxIdempotencyKeyLength } from "../../contract/wire/content.js";
import type { Exchange } from "../../http/exchange.js";
import type { Encode, Step } from "../../http/host.js";
import { HttpError, problemReply, validationProblem } from "../../http/replies/problem.js";
import type { Reply } from "../../http/replies/reply.js";
import { callerOf, digestOf } from "../caller.js";
import { defaultMaxBytes, headersOf, type KeptResponse, keep, replay, sizeOf } from "../kept-response.js";
import type { IdempotencyOptions } from "../options.js";
import type { Tables } from "../tables.js";
import { fingerprintOf } from "./fingerprint.js";
import { type Claim, memoryKeyStore } from "./key-store.js";
import { postgresKeyStore } from "./postgres-key-store.js";

const tooLong = (): Reply => {
  const message = `Too long: expected at most ${maxIdempotencyKeyLength} characters`;
  return problemReply(400, validationProblem([{ in: "header", path: ["Idempotency-Key"], message }]));
};

/** These invite another attempt, which must then run. */
const isPassing = (status: number): boolean => status === 408 || status === 429 || status >= 500;

/** Runs the handler for the request that has the key. If the handler throws, the key is free again. */
async function runOnce(exchange: Exchange, claim: Claim, next: Step, encode: Encode, maxBytes: number): Promise<Reply> {
  const before = headersOf(exchange);
  let [isDone, kept]: [boolean, KeptResponse | undefined] = [false, undefined];
  try {
    const answer = await (async () => next(exchange))().catch((error: unknown) => {
      if (error instanceof HttpError) return error.toReply();
      throw error;
    });
    isDone = !isPassing(answer.status);
    const reply = await encode(answer);
    if (isDone) kept = keep(exchange, reply, before);
    return reply;
  } finally {
    // The work is done, so it must not run again just because its response cannot be sent again.
    if (isDone && (!kept || sizeOf(kept) > maxBytes)) {
      const lost = problemReply(500, "This request has been carried out, but its response cannot be sent again.");
      kept = keep(exchange, await encode(lost), headersOf(exchange));
    }
    await claim.end(kept).catch((error) => exchange.log.error({ err: error }, "An idempotency key was not stored"));
  }
}

/** Makes the app's store of keys, and gives what puts it ahead of a handler. */
export function idempotency(options: IdempotencyOptions, tables: () => Tables): (next: Step, encode: Encode) => Step {
  const { ttlMs = 24 * 60 * 60 * 1000, waitMs = 10_000, maxBytes = defaultMaxBytes } = options;
  const store = options.store === "postgres" ? postgresKeyStore(tables(), ttlMs) : memoryKeyStore(ttlMs, maxBytes);

  async function serve(exchange: Exchange, sent: string, next: Step, encode: Encode): Promise<Reply> {
    const key = digestOf([options.scope?.(exchange) ?? callerOf(exchange), sent]);
    const fingerprint = await fingerprintOf(exchange);
    const deadline = performance.now() + waitMs;
    for (let pauseMs = 10; ; pauseMs = Math.min(pauseMs * 2, 250)) {
      const found = await store(key, fingerprint);
      if ("end" in found) return runOnce(exchange, found, next, encode, maxBytes);
      if (found.fingerprint !== fingerprint)
        return problemReply(422, "This Idempotency-Key was used for a different request.");
      if (found.response) return replay(found.response, { "idempotent-replayed": "true" });
      if (performance.now() >= deadline)
        return problemReply(409, "The first request with this Idempotency-Key is still running.", { "retry-after": 1 });
      await pause(pauseMs, undefined, { signal: exchange.signal });
    }
  }

  return (next, encode) => (exchange) => {
    const sent = exchange.request.headers["idempotency-key"]?.toString();
    if (!sent) return next(exchange);
    // The IETF draft puts the key in quotes, and most clients do not.
    return sent.length > maxIdempotencyKeyLength
      ? tooLong()
      : serve(exchange, sent.replace(/^"(.*)"$/, "$1"), next, encode);
  };
}
