import type { IncomingMessage, ServerResponse } from "node:http";
import { Engine } from "./engine.js";
import { listenAddresses } from "./hosting/listen-urls.js";
import { Listeners, type Listening, type ListenOptions } from "./hosting/listeners.js";
import type { Middleware } from "./interceptors.js";
import type { Logger } from "./logger.js";
import type { AppOptions } from "./options.js";
import type { ErrorHandler } from "./recovery.js";
import { buildLink, type LinkValues } from "./routing/links.js";
import { RouteBuilder } from "./routing/route-builder.js";
import { RouteGroup } from "./routing/route-group.js";

/**
 * An HTTP application.
 *
 * @example
 * const app = new SwytchApp();
 * app.mapGet("/hello/{name}", (ctx) => `Hello ${ctx.pathParams.name}`);
 * await app.listen();
 */
export class SwytchApp extends RouteGroup {
  /** Serves a request. Give it to `http.createServer` or to Express's `use`; an unknown path goes on to `next`. */
  readonly handler: (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void) => void;
  readonly #engine: Engine;
  readonly #listeners: Listeners;

  constructor(options: AppOptions = {}) {
    const engine = new Engine(options);
    super(engine.routes);
    this.#engine = engine;
    this.handler = engine.handle;
    this.#listeners = new Listeners(engine.handle);
  }

  get environment(): string {
    return this.#engine.environment;
  }

  get log(): Logger {
    return this.#engine.log;
  }

  /** Adds a middleware. They run in the order added, before the route is matched. */
  addMiddleware(middleware: Middleware): this {
    return this.change(() => this.#engine.middleware.push(middleware));
  }

  /**
   * Maps exceptions to replies, in one place.
   *
   * @example app.onError((error, ctx) => error instanceof OutOfStock ? ctx.toProblem(409, error.message) : undefined);
   */
  onError(handler: ErrorHandler): this {
    this.#engine.errorHandlers.push(handler);
    return this;
  }

  /**
   * The settings of a named route, or of every route in a group of the spec.
   *
   * @example app.route("todos.create").addFilter(audit);
   */
  route(name: string): RouteBuilder {
    return new RouteBuilder(this.table, this.table.settingsFor(name));
  }

  /** The path of a named route. In a request, `ctx.link` also adds the mount path. */
  link(name: string, values?: LinkValues): string {
    return buildLink(this.table.named(name), values);
  }

  /** Checks and prepares all that is registered. `listen` does this; call it yourself when you use `handler`. */
  async start(): Promise<void> {
    this.#engine.prepare();
  }

  /** Starts the app on `urls`; by default on `--urls`, else `PORT`, else `http://127.0.0.1:8080`. */
  async listen(urls?: string | number | readonly string[], options: ListenOptions = {}): Promise<Listening> {
    const addresses = listenAddresses(urls);
    await this.start();
    return this.#listeners.open(addresses, options);
  }

  /** Stops accepting requests, and waits for those in flight. */
  stop(): Promise<void> {
    return this.#listeners.close(() => this.#engine.drain());
  }
}
