import type { Limits } from "./limits.js";
import type { LoggerOption } from "./logger.js";

export interface AppOptions {
  /** By default `SWYTCH_ENV`, then `NODE_ENV`, then `production`. Only `development` shows callers a stack trace. */
  environment?: string;
  /** By default, JSON lines on standard output. */
  logger?: LoggerOption;
  limits?: Partial<Limits>;
  /** How often a quiet event stream sends a comment. 15 seconds by default. */
  eventKeepAliveMs?: number;
}
