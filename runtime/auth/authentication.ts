import type { Claims, Scheme } from "../contract/auth.js";
import type { Context } from "../http/context.js";
import { authFault } from "./errors.js";

/** What an authentication handler found. Only `isAuthenticated: true` lets a caller in. */
export interface AuthenticationResult {
  isAuthenticated: boolean;
  /** Becomes `ctx.user`, once the scheme's `claims` schema has checked it. Roles are read from `roles` or `role`. */
  claims?: object | undefined;
  /** Why the credential was refused. The caller sees it. */
  reason?: string | undefined;
  /** The `WWW-Authenticate` of a refusal. By default the scheme's own. */
  challenge?: string | undefined;
}

/** `credential` is the scheme's token, key or `user:password`; it is empty if the caller sent none. */
export type AuthenticationHandler = (
  ctx: Context,
  credential: string,
) => AuthenticationResult | Promise<AuthenticationResult>;

/** Decides whether an authenticated caller may go on. It runs before the input is read. */
export type AuthorizationPolicy = (claims: Claims, ctx: Context) => boolean | Promise<boolean>;

export interface GuardOptions {
  /** The routes that need no credential, by name or by path as registered. `/public/*` covers a prefix. */
  anonymous?: readonly string[];
}

/** The handlers and policies that an app has registered. */
export class Authentication {
  appWide: { handler: AuthenticationHandler; anonymous: readonly string[] } | undefined;
  readonly schemes = new Map<string, AuthenticationHandler>();
  readonly policies = new Map<string, AuthorizationPolicy>();

  guardApp(handler: AuthenticationHandler, { anonymous = [] }: GuardOptions = {}): void {
    if (this.appWide) throw authFault("SWYTCH_AUTH_DUPLICATE", "The app already has an authentication handler");
    this.appWide = { handler, anonymous };
  }

  addScheme({ name }: Scheme, handler: AuthenticationHandler): void {
    if (this.schemes.has(name)) throw authFault("SWYTCH_AUTH_DUPLICATE", `The scheme ${name} already has a handler`);
    this.schemes.set(name, handler);
  }

  addPolicy(name: string, policy: AuthorizationPolicy): void {
    if (this.policies.has(name)) throw authFault("SWYTCH_AUTH_DUPLICATE", `There is already a policy named ${name}`);
    this.policies.set(name, policy);
  }
}
