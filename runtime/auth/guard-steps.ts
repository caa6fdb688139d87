import type { Claims } from "../contract/auth.js";
import { parserFor, Rejection } from "../contract/zod/parser.js";
import { nativeSchemaOf } from "../contract/zod/request-schema.js";
import { andThen, type Eventually } from "../http/eventually.js";
import type { Exchange } from "../http/exchange.js";
import type { Step } from "../http/host.js";
import { problemReply } from "../http/replies/problem.js";
import type { Reply } from "../http/replies/reply.js";
import type { AuthenticationResult } from "./authentication.js";
import { challengeOf, credentialReader } from "./credentials.js";
import type { Guard } from "./route-guard.js";

/** Finds out who is calling, and refuses no one: a rate limit comes next, and must count failures too. */
export function authenticationStep({ scheme, handler }: Guard, next: Step): Step {
  const read = scheme && credentialReader(scheme.credential);
  const claimsSchema = scheme?.claims;
  const parse = claimsSchema ? parserFor(() => nativeSchemaOf(claimsSchema)) : (claims: unknown) => claims;
  const record = (exchange: Exchange, result: AuthenticationResult | undefined): Eventually<Reply> => {
    // A reply that the handler made and dropped must not pass as the action's.
    exchange.pendingReply = undefined;
    if (result?.isAuthenticated !== true) {
      exchange.authentication = { ...result, isAuthenticated: false };
      return next(exchange);
    }
    return andThen(parse(result.claims ?? {}), (user) => {
      if (user instanceof Rejection) {
        exchange.log.warn(`The claims do not fit the scheme ${scheme?.name} (${user})`);
        exchange.authentication = {
          isAuthenticated: false,
          reason: "The credential lacks the claims that this API needs.",
        };
      } else {
        exchange.authentication = result;
        // A generated context gives it the type of the scheme's schema.
        exchange.user = user as Claims;
      }
      return next(exchange);
    });
  };
  return (exchange) => {
    exchange.schemeName = scheme?.name;
    exchange.credential = read?.(exchange);
    const result = handler(exchange, exchange.credential ?? exchange.request.headers.authorization ?? "");
    return result instanceof Promise ? result.then((settled) => record(exchange, settled)) : record(exchange, result);
  };
}

function unauthorized({ scheme }: Guard, { authentication, credential }: Exchange): Reply {
  const challenge =
    authentication?.challenge ?? (scheme ? challengeOf(scheme.credential, Boolean(credential)) : "Bearer");
  const reason =
    authentication?.reason ??
    (credential === "" ? "This route needs a credential." : "The credential is missing or wrong.");
  return problemReply(401, reason, { "www-authenticate": challenge });
}

const forbidden = (): Reply => problemReply(403, "The caller lacks the rights for this route.");

/** Roles and policies see the handler's own claims, which a `claims` schema has not stripped. */
export function authorizationStep(guard: Guard, next: Step): Step {
  const { allowsAnonymous, roles, policies } = guard;
  const consult = async (exchange: Exchange, claims: Claims): Promise<Reply> => {
    for (const policy of policies) if ((await policy(claims, exchange)) !== true) return forbidden();
    return next(exchange);
  };
  return (exchange) => {
    const { authentication, credential } = exchange;
    if (!authentication?.isAuthenticated)
      return allowsAnonymous && !credential ? next(exchange) : unauthorized(guard, exchange);
    if (roles.length + policies.length === 0) return next(exchange);
    const claims: Claims = { ...authentication.claims };
    const held = [claims.roles, claims.role].flat();
    if (!roles.every((any) => any.some((role) => held.includes(role)))) return forbidden();
    return policies.length > 0 ? consult(exchange, claims) : next(exchange);
  };
}
