import type { IncomingMessage, ServerResponse } from "node:http";
import { resolve } from "node:path";
import { ActorPool } from "../actors/actor-pool.js";
import { Authentication } from "../auth/authentication.js";
import { environmentName } from "../configuration/environment.js";
import type { ErrorFormat } from "../contract/api.js";
import { Datastores } from "../data/datastores.js";
import { Container } from "../services/container.js";
import { dispatch } from "./dispatch.js";
import { Exchange } from "./exchange.js";
import type { Host, Step } from "./host.js";
import { type Middleware, middlewareStep } from "./interceptors.js";
import { type Limits, resolveLimits } from "./limits.js";
import { createLogger, type Logger } from "./logger.js";
import type { AppOptions } from "./options.js";
import { buildPipeline } from "./pipeline.js";
import { type ErrorHandler, recover } from "./recovery.js";
import type { Reply } from "./replies/reply.js";
import { matchRoute } from "./routing/match.js";
import { RouteTable } from "./routing/route-table.js";

/** Serves requests with what has been registered on an app, and knows which are in flight. */
export class Engine implements Host {
  readonly routes = new RouteTable();
  readonly services = new Container();
  readonly authentication = new Authentication();
  readonly datastores = new Datastores(this);
  readonly actors = new ActorPool(this);
  readonly actorRefs = this.actors.refs;
  readonly contentRoot: string;
  readonly limits: Limits;
  readonly eventKeepAliveMs: number;
  readonly environment: string;
  readonly middleware: Middleware[] = [];
  readonly errorHandlers: ErrorHandler[] = [];
  /** Tried after the app's own error handlers. */
  lastErrorHandler: ErrorHandler | undefined;
  readonly #options: AppOptions;
  readonly #streams = new Set<Exchange>();
  #log: Logger | undefined;
  #run: Step = matchRoute;
  #inFlight = 0;
  #onIdle: (() => void) | undefined;

  constructor(options: AppOptions) {
    this.#options = options;
    this.limits = resolveLimits(options.limits);
    this.eventKeepAliveMs = options.eventKeepAliveMs ?? 15_000;
    this.environment = environmentName(options.environment);
    this.contentRoot = resolve(options.contentRoot ?? ".");
  }

  get log(): Logger {
    this.#log ??= createLogger(this.#options.logger);
    return this.#log;
  }

  get errorFormat(): ErrorFormat | undefined {
    return this.routes.errorFormat;
  }

  /** Builds the pipelines if anything has changed. Throws on what is used but not registered. */
  prepare(): void {
    if (!this.routes.isStale) return;
    this.routes.checkNames();
    for (const entry of this.routes.entries) entry.run = buildPipeline(entry, this);
    this.#run = this.middleware.reduceRight<Step>((rest, middleware) => middlewareStep(middleware, rest), matchRoute);
    this.routes.isStale = false;
  }

  readonly #prepareAndRun: Step = (exchange) => {
    this.prepare();
    return this.#run(exchange);
  };

  readonly #done = (): void => {
    if (--this.#inFlight === 0) this.#onIdle?.();
  };

  readonly handle = (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void => {
    this.#inFlight++;
    dispatch(
      new Exchange(this, request, response, next),
      this.routes.isStale ? this.#prepareAndRun : this.#run,
      this.#done,
    );
  };

  recover(exchange: Exchange, error: unknown): Promise<Reply> {
    const handlers = this.errorHandlers.concat(this.lastErrorHandler ?? []);
    return recover(exchange, error, handlers, this.environment === "development");
  }

  trackStream(exchange: Exchange): () => void {
    if (this.#onIdle) exchange.abort(stopping());
    this.#streams.add(exchange);
    return () => this.#streams.delete(exchange);
  }

  /** Ends the open streams, and resolves once every request is over. */
  async drain(): Promise<void> {
    const idle = new Promise<void>((settle) => {
      this.#onIdle = settle;
    });
    for (const exchange of this.#streams) exchange.abort(stopping());
    if (this.#inFlight > 0) await idle;
    this.#onIdle = undefined;
  }
}

const stopping = (): Error => new DOMException("The server is stopping", "AbortError");
