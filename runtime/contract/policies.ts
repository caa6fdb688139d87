/**
 * The policies of an API, a group or a route. A name is one that the app registers. Rate limits add up from the API
 * inward; for the others the nearest level wins. `false` lifts what the levels above set.
 */
export interface Policies {
  /** Names given to `app.addRateLimit`. */
  rateLimit?: string | readonly string[] | false;
  /** A name given to `app.addOutputCache`. It applies to GET routes. */
  cache?: string | false;
  /** A name given to `app.addCors`. */
  cors?: string | false;
  /** After this long without an answer, `ctx.signal` aborts and the caller gets a 504. */
  timeoutMs?: number | false;
  /** gzip or brotli, for callers that accept them. */
  compression?: boolean;
}

/** What applies to one route. */
export interface ResolvedPolicies {
  readonly rateLimits: readonly string[];
  readonly cache: string | undefined;
  readonly cors: string | undefined;
  readonly timeoutMs: number | undefined;
  readonly compression: boolean;
}

/** `levels` come outermost first. */
export function resolvePolicies(levels: readonly Policies[]): ResolvedPolicies {
  const nearest = <Key extends keyof Policies>(key: Key): Policies[Key] | undefined =>
    levels.findLast((level) => level[key] !== undefined)?.[key];
  const limits = levels.flatMap((level) => level.rateLimit ?? []);
  return {
    rateLimits: [...new Set(limits.slice(limits.lastIndexOf(false) + 1).filter((name) => name !== false))],
    cache: nearest("cache") || undefined,
    cors: nearest("cors") || undefined,
    timeoutMs: nearest("timeoutMs") || undefined,
    compression: nearest("compression") ?? false,
  };
}

const isName = (value: unknown): boolean => typeof value === "string" && value !== "";

const rules: Record<keyof Policies, [expected: string, test: (value: unknown) => boolean]> = {
  rateLimit: ["a name, a list of names or false", (value) => [value].flat().every(isName)],
  cache: ["a name or false", isName],
  cors: ["a name or false", isName],
  // A timer cannot be set for longer.
  timeoutMs: [
    "a number of milliseconds above 0, or false",
    (value) => typeof value === "number" && value > 0 && value < 2 ** 31,
  ],
  compression: ["true or false", (value) => value === true],
};

/** What is wrong with one level's policies. The generator and the app both refuse these. */
export function policyProblems(given: Policies): string[] {
  const known = new Map(Object.entries(rules));
  return Object.entries(given).flatMap(([key, value]) => {
    const [expected, test] = known.get(key) ?? [];
    if (!test) return `policies has no ${key} (it has: ${[...known.keys()].join(", ")})`;
    return value === undefined || value === false || test(value) ? [] : `policies.${key} must be ${expected}`;
  });
}
