import type { IncomingMessage, ServerResponse } from "node:http";
import type { Readable } from "node:stream";
import type { Claims } from "../contract/auth.js";
import type { Output, Schema } from "../contract/schema.js";
import type { Logger } from "./logger.js";
import type { ReplyMaker } from "./replies/reply-maker.js";
import type { LinkValues } from "./routing/links.js";

/** What every context knows of its request. */
export interface RequestContext {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** The path's values as text, percent-decoded. */
  readonly pathParams: Readonly<Record<string, string>>;
  /** The first value of each query field, as text. */
  readonly queryParams: Readonly<Record<string, string | undefined>>;
  /** Aborts when the caller leaves. */
  readonly signal: AbortSignal;
  readonly log: Logger;
  /** The id of the last event that a reconnecting caller saw. */
  readonly lastEventId: string | undefined;
  /** Every value of one query field. */
  queryValues(name: string): readonly string[];
  /** The path of a named route, under the app's mount path. Values that the path has no place for become the query. */
  link(name: string, values?: LinkValues): string;
  /** Runs `cleanUp` once the response is over, whether or not it succeeded. The last one added runs first. */
  defer(cleanUp: () => unknown): void;
}

/** Ways to read the body where no spec does. What cannot be read ends the request with a 400, 413 or 415. */
export interface BodyReaders {
  readJson(): Promise<unknown>;
  readJson<S extends Schema>(schema: S): Promise<Output<S>>;
  /** A URL-encoded or multipart form. Its files last until the response is over. */
  readForm(): Promise<FormData>;
  readForm<S extends Schema>(schema: S): Promise<Output<S>>;
  readText(): Promise<string>;
  readBytes(): Promise<Buffer>;
  readStream(): Readable;
}

/** The context of a plain action, a middleware or a filter. */
export interface Context
  extends RequestContext,
    BodyReaders,
    Pick<ReplyMaker, Extract<keyof ReplyMaker, `to${string}`>> {
  /** The claims of an authenticated caller. */
  readonly user: Claims | undefined;
}

/** A filter's context. On a generated route it holds the validated input. */
export interface FilterContext extends Context {
  readonly params: unknown;
  readonly query: unknown;
  readonly headers: unknown;
  readonly cookies: unknown;
  readonly body: unknown;
}

/** Returns a reply, or a bare value to send: a string as text, anything else as JSON. */
export type Handler = (ctx: Context) => unknown;
