import type { Step } from "../http/host.js";
import { problemReply } from "../http/replies/problem.js";

/** Covers the wait for a reply. A response that has begun, as a stream's has, may go on for as long as it likes. */
export function timeoutStep(timeoutMs: number, next: Step): Step {
  return (exchange) => {
    const reply = next(exchange);
    if (!(reply instanceof Promise)) return reply;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        if (exchange.response.headersSent) return;
        const reason = new DOMException(`The request took longer than ${timeoutMs} ms`, "TimeoutError");
        resolve(problemReply(504, `${reason.message} (timeoutMs).`));
        exchange.abort(reason);
        reply.catch((error: unknown) => {
          if (error !== reason && Object(error).name !== "AbortError")
            exchange.log.error({ err: error }, "The request failed after its timeout");
        });
      }, timeoutMs);
      reply.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  };
}
