import type { OutgoingHttpHeaders } from "node:http";
import type { Exchange } from "../http/exchange.js";
import { type WireHeaders, wireHeaders } from "../http/replies/headers.js";
import { Reply } from "../http/replies/reply.js";

/** A response as plain JSON, to be sent again. Stores outlive releases, so its fields must keep their meaning. */
export interface KeptResponse {
  readonly status: number;
  readonly headers: WireHeaders;
  /** In base64. */
  readonly body: string;
}

/**
 * What a handler answered, with the headers that it set on the raw response; `before` are those that were there
 * already, and belong to this request alone. Undefined for a stream, and for a response that was written by hand.
 */
export function keep({ response }: Exchange, reply: Reply, before: OutgoingHttpHeaders): KeptResponse | undefined {
  const { stage, status, body = "" } = reply;
  if (stage !== "encoded" || !(typeof body === "string" || body instanceof Uint8Array)) return undefined;
  const added = Object.entries(response.getHeaders()).filter(([name, value]) => String(value) !== String(before[name]));
  const headers = wireHeaders({ ...Object.fromEntries(added), ...reply.headers });
  return { status, headers, body: Buffer.from(body).toString("base64") };
}

export function replay({ status, headers, body }: KeptResponse, more: WireHeaders): Reply {
  return new Reply("encoded", status, Buffer.from(body, "base64"), { ...headers, ...more });
}

/** About what it takes in memory. */
export const sizeOf = (kept: KeptResponse | undefined): number =>
  500 + (kept ? kept.body.length + JSON.stringify(kept.headers).length : 0);

export const defaultMaxBytes = 64 * 1024 * 1024;
