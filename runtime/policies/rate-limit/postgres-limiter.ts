import type { RateLimiterPostgres } from "rate-limiter-flexible";
import { executeText } from "../../data/execute-text.js";
import { digestOf } from "../caller.js";
import { schema, type Tables } from "../tables.js";
import type { Limiter } from "./memory-limiter.js";

async function open({ database }: Tables, limit: number, windowMs: number): Promise<RateLimiterPostgres> {
  const { RateLimiterPostgres } = await import("rate-limiter-flexible");
  return new RateLimiterPostgres({
    storeType: "pool",
    storeClient: {
      query: ({ text, values }: { text: string; values: unknown[] }) => executeText(database, text, values),
    },
    schemaName: schema,
    tableName: "rate_limits",
    tableCreated: true,
    clearExpiredByTimeout: false,
    points: limit,
    duration: windowMs / 1000,
  });
}

/** A fixed window that processes share. Their clocks must agree. */
export function postgresLimiter(tables: Tables, name: string, limit: number, windowMs: number): Limiter {
  let opening: Promise<RateLimiterPostgres> | undefined;
  return async (key) => {
    opening ??= open(tables, limit, windowMs);
    const [limiter] = await Promise.all([opening, tables.ready()]);
    try {
      await limiter.consume(digestOf([name, key]));
      return 0;
    } catch (refusal) {
      if (refusal instanceof Error) throw refusal;
      return Math.max(Object(refusal).msBeforeNext, 1);
    }
  };
}
