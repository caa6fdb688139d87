import { createHash } from "node:crypto";
import type { Exchange } from "../http/exchange.js";
import type { Step } from "../http/host.js";
import { plainJson } from "../http/replies/encode.js";

/** A key of fixed size that shows nothing of its parts. */
export const digestOf = (parts: readonly unknown[]): string =>
  createHash("sha256").update(plainJson(parts)).digest("base64url");

/** A closed socket knows its peer only if it was asked while open, and a caller who has left must keep their key. */
export const addressStep =
  (next: Step): Step =>
  (exchange) => {
    void exchange.request.socket.remoteAddress;
    return next(exchange);
  };

/** Whether a guard let the caller in with nothing that tells them from the next one. */
export const isNameless = ({ authentication, credential, request }: Exchange): boolean =>
  authentication?.isAuthenticated === true &&
  !(credential || request.headers.authorization) &&
  Object.keys(authentication.claims ?? {}).length === 0;

/** One IPv6 subscriber has a whole /64, so its addresses count as one. */
export function networkOf({ clientAddress }: Exchange): string {
  const url = `http://[${clientAddress.split("%")[0]}]`;
  if (!clientAddress.includes(":") || !URL.canParse(url)) return clientAddress;
  const [head = [], tail = []] = new URL(url).hostname
    .slice(1, -1)
    .split("::")
    .map((half) => half.split(":").filter(Boolean));
  return [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail].slice(0, 4).join(":");
}

/** The user, by `sub` or `id`, so that a new token is the same caller; else the credential; else the network. */
export function callerOf(exchange: Exchange): string {
  const { authentication, credential, schemeName, request } = exchange;
  if (!authentication?.isAuthenticated || isNameless(exchange)) return networkOf(exchange);
  const { iss, sub, id }: Record<string, unknown> = { ...authentication.claims };
  const own = sub ?? id ?? [authentication.claims, credential ?? request.headers.authorization];
  return digestOf([schemeName, iss, own]);
}
