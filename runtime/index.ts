export type { ActorPool } from "./actors/actor-pool.js";
export { MailboxFullError } from "./actors/errors.js";
export type {
  ActorFactory,
  ActorRef,
  ActorRefs,
  ActorScope,
  ActorStatus,
  AskOptions,
  DeadLetter,
  MessageContext,
  MessageHandler,
  StoredDeadLetter,
  TellOptions,
} from "./actors/types.js";
export type { AuthenticationHandler, AuthenticationResult, AuthorizationPolicy } from "./auth/authentication.js";
export { validateBasicAuthScheme } from "./auth/basic.js";
export {
  createBearerToken,
  type KeyResolver,
  type SigningOptions,
  type TokenChecks,
  validateBearerToken,
} from "./auth/bearer.js";
export { type ConfigurationOptions, loadConfiguration } from "./configuration/load-configuration.js";
export { DatastoreUnavailableError, UniqueViolationError } from "./data/errors.js";
export type {
  Connection,
  Database,
  DatastoreOptions,
  Provider,
  Query,
  Sql,
  SqlFragment,
  Transaction,
} from "./data/types.js";
export type { DocsOptions } from "./docs/map-docs.js";
export { SwytchError } from "./errors/swytch-error.js";
export type { Action, ActionContext } from "./http/action-types.js";
export { SwytchApp } from "./http/app.js";
export type { Context, FilterContext, Handler, RequestContext } from "./http/context.js";
export type { Listening, ListenOptions } from "./http/hosting/listeners.js";
export type { Middleware } from "./http/interceptors.js";
export type { Limits } from "./http/limits.js";
export type { Logger } from "./http/logger.js";
export type { AppOptions } from "./http/options.js";
export type { ErrorHandler } from "./http/recovery.js";
export type { BinaryBody } from "./http/replies/encode.js";
export type { ServerEvent } from "./http/replies/event-stream.js";
export { HttpError, type ProblemInput } from "./http/replies/problem.js";
export type { CustomReply, Reply } from "./http/replies/reply.js";
export type { ContentOptions, ReplyOptions } from "./http/replies/reply-maker.js";
export type { ActionBuilder, RouteBuilder } from "./http/routing/route-builder.js";
export type { RouteGroup } from "./http/routing/route-group.js";
export type { Filter, FilterFactory, Next, RouteDescription } from "./http/routing/route-settings.js";
export type { DisposableScope, ServiceScope } from "./services/container.js";
export type { ServiceRegistry } from "./services/registry.js";
export { type ServiceKey, type Services, type ServiceToken, service } from "./services/service-key.js";
