import type { Exchange } from "../../http/exchange.js";
import type { Step } from "../../http/host.js";
import { Reply } from "../../http/replies/reply.js";
import { digestOf } from "../caller.js";
import { type KeptResponse, keep, replay } from "../kept-response.js";
import type { OutputCacheOptions } from "../options.js";
import { Entries, type Entry } from "./entries.js";

/** All that could say who is calling. A route with no guard may still read a session. */
function identityOf({ request: { headers }, authentication, credential }: Exchange): unknown[] {
  return [headers.authorization, headers.cookie, credential || undefined, authentication?.claims];
}

const listOf = (header: unknown): string[] =>
  String(header ?? "")
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);

function answer({ request }: Exchange, { response, storedAt }: Entry, isHit: boolean): Reply {
  const opaque = (tag: unknown): string => String(tag).replace(/^W\//, "");
  const held = listOf(request.headers["if-none-match"]).map(opaque);
  const age = isHit ? { age: String(Math.max(Math.floor((Date.now() - storedAt) / 1000), 0)) } : {};
  if (!held.includes("*") && !held.includes(opaque(response.headers.etag))) return replay(response, age);
  const { "content-length": _length, "content-type": _type, ...headers } = response.headers;
  return new Reply("encoded", 304, undefined, { ...headers, ...age });
}

/** One named cache, for all the routes that use it. */
export class OutputCache {
  readonly entries: Entries;
  readonly #options: OutputCacheOptions;
  readonly #varied: readonly string[];
  readonly #running = new Map<string, Promise<Entry | undefined>>();

  constructor(options: OutputCacheOptions) {
    this.entries = new Entries(options);
    this.#options = options;
    this.#varied = (options.varyByHeader ?? []).map((name) => name.toLowerCase());
  }

  #keyOf(exchange: Exchange): string {
    const { origin, basePath, path, queryFields, request, headers, cookies } = exchange;
    const names = this.#options.varyByQuery;
    // A list may also be sent as `tag[]`, and an object as `filter[field]`.
    const query = [...queryFields].filter(([name]) => names?.includes(name.split("[")[0] ?? name) ?? true);
    const varied = this.#varied.map((name) => request.headers[name]);
    return digestOf([origin, basePath, path, query.sort(), varied, headers, cookies, identityOf(exchange)]);
  }

  /** `kept` with the headers of a cached response; undefined if it is for this request alone. */
  #cacheable(exchange: Exchange, kept: KeptResponse | undefined): KeptResponse | undefined {
    if (kept?.status !== 200 || kept.headers["set-cookie"] || exchange.response.hasHeader("set-cookie"))
      return undefined;
    if (/\b(no-store|private)\b/i.test(String(kept.headers["cache-control"]))) return undefined;
    const known = [...this.#varied, "authorization", "cookie", "origin", "accept-encoding"];
    if (!listOf(kept.headers.vary).every((name) => known.includes(name.toLowerCase()))) return undefined;
    const vary = [...new Set([...listOf(kept.headers.vary), ...this.#varied])].join(", ");
    const isPersonal = identityOf(exchange).some((part) => part !== undefined);
    const added = { etag: `W/"${digestOf([kept.body])}"`, ...(isPersonal && { "cache-control": "private" }) };
    return { ...kept, headers: { ...added, ...kept.headers, ...(vary && { vary }) } };
  }

  async #fill(exchange: Exchange, key: string, stamps: string, next: Step): Promise<[Reply, Entry | undefined]> {
    const before = exchange.response.getHeaders();
    const reply = await next(exchange);
    const response = this.#cacheable(exchange, keep(exchange, reply, before));
    if (!response) return [reply, undefined];
    const entry = { response, stamps, storedAt: Date.now() };
    await this.entries.set(key, entry).catch((error) => exchange.log.warn({ err: error }, "The cache's store failed"));
    return [answer(exchange, entry, false), entry];
  }

  async #serve(exchange: Exchange, next: Step): Promise<Reply> {
    const { tags = [] } = this.#options;
    const [key, named] = [this.#keyOf(exchange), typeof tags === "function" ? tags(exchange) : tags];
    let [stamps, entry]: [string, Entry | undefined] = ["", undefined];
    try {
      stamps = await this.entries.stampsOf(named);
      if (!this.#running.has(key + stamps)) entry = await this.entries.get(key, stamps);
    } catch (error) {
      exchange.log.warn({ err: error }, "The cache's store failed");
      return next(exchange);
    }
    return entry ? answer(exchange, entry, true) : this.#miss(exchange, key, stamps, next);
  }

  /** The first miss runs the handler. The others wait for it, and run their own only if its response is not kept. */
  async #miss(exchange: Exchange, key: string, stamps: string, next: Step): Promise<Reply> {
    const running = this.#running.get(key + stamps);
    const shared = running && (await running);
    if (shared) return answer(exchange, shared, true);
    const filling = this.#fill(exchange, key, stamps, next);
    if (!running) {
      const entry = filling.then(([, filled]) => filled).catch(() => undefined);
      // A handler that hangs past its request's end must not hold up those who come later.
      const given = Promise.race([entry, new Promise<undefined>((end) => exchange.defer(() => end(undefined)))]);
      this.#running.set(
        key + stamps,
        given.finally(() => this.#running.delete(key + stamps)),
      );
    }
    return (await filling)[0];
  }

  /** `next` must give encoded replies. */
  step(next: Step): Step {
    return (exchange) =>
      /^(GET|HEAD)$/.test(exchange.request.method ?? "") ? this.#serve(exchange, next) : next(exchange);
  }
}
