import type { Exchange } from "../../http/exchange.js";
import type { Step } from "../../http/host.js";
import { Reply } from "../../http/replies/reply.js";
import { digestOf, isNameless } from "../caller.js";
import { headersOf, type KeptResponse, keep, listOf, replay } from "../kept-response.js";
import type { OutputCacheOptions } from "../options.js";
import { timedOut } from "../timeout.js";
import { Entries, type Entry } from "./entries.js";

/** All that could say who is calling. A route with no guard may still read a session. */
function identityOf({ request: { headers }, authentication, credential }: Exchange): unknown[] {
  return [headers.authorization, headers.cookie, credential || undefined, authentication?.claims];
}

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
  readonly #running = new Map<string, { leader: Exchange; entry: Promise<Entry | undefined> }>();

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
    const known = [...this.#varied, "authorization", "cookie"];
    if (!listOf(kept.headers.vary).every((name) => known.includes(name.toLowerCase()))) return undefined;
    const vary = [...new Set([...listOf(kept.headers.vary), ...this.#varied])].join(", ");
    const isPersonal = identityOf(exchange).some((part) => part !== undefined);
    const added = { etag: `W/"${digestOf([kept.body])}"`, ...(isPersonal && { "cache-control": "private" }) };
    return { ...kept, headers: { ...added, ...kept.headers, ...(vary && { vary }) } };
  }

  /** Gives the reply, and the entry that it would make. */
  async #run(exchange: Exchange, stamps: string, next: Step): Promise<[Reply, Entry | undefined]> {
    const before = headersOf(exchange);
    const reply = await next(exchange);
    const response = timedOut.has(exchange) ? undefined : this.#cacheable(exchange, keep(exchange, reply, before));
    if (!response) return [reply, undefined];
    const entry = { response, stamps, storedAt: Date.now() };
    return [answer(exchange, entry, false), entry];
  }

  /** Only once the response is written is it known to set no cookie: a session adds its own as the head goes out. */
  async #store(exchange: Exchange, key: string, entry: Entry): Promise<Entry | undefined> {
    if (exchange.response.hasHeader("set-cookie")) return undefined;
    await this.entries.set(key, entry).catch((error) => exchange.log.warn({ err: error }, "The cache's store failed"));
    return entry;
  }

  /** Makes others wait for this request's entry. Gives the way to hand it over. */
  #lead(exchange: Exchange, runKey: string): (entry: Entry | undefined) => void {
    let give: (entry: Entry | undefined) => void = () => {};
    const given = new Promise<Entry | undefined>((resolve) => {
      give = resolve;
    });
    this.#running.set(runKey, { leader: exchange, entry: given.finally(() => this.#running.delete(runKey)) });
    // A handler that hangs past its request's end must not hold up those who come later.
    exchange.defer(() => give(undefined));
    exchange.signal.addEventListener("abort", () => timedOut.has(exchange) && give(undefined));
    return give;
  }

  async #serve(exchange: Exchange, next: Step): Promise<Reply> {
    // Its guard went by something that is not in the key.
    if (isNameless(exchange)) return next(exchange);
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
    // A filter may call `next` again, and must not wait for itself.
    const shared = running && running.leader !== exchange && (await running.entry);
    if (shared) return answer(exchange, shared, true);
    // A handler may leave the body out for HEAD, so that response is not for a GET.
    if (exchange.request.method === "HEAD") return (await this.#run(exchange, stamps, next))[0];
    const give = running ? undefined : this.#lead(exchange, key + stamps);
    const [reply, entry] = await this.#run(exchange, stamps, next).catch((error: unknown) => {
      give?.(undefined);
      throw error;
    });
    if (!entry) give?.(undefined);
    else exchange.defer(() => this.#store(exchange, key, entry).then(give));
    return reply;
  }

  /** `next` must give encoded replies. */
  step(next: Step): Step {
    return (exchange) =>
      /^(GET|HEAD)$/.test(exchange.request.method ?? "") ? this.#serve(exchange, next) : next(exchange);
  }
}
