import type { Limits } from "./limits.js";
import type { LoggerOption } from "./logger.js";

export interface AppOptions {
  /** By default `SWYTCH_ENV`, then `NODE_ENV`, then `production`. Only `development` shows callers a stack trace. */
  environment?: string;
  /** By default, JSON lines on standard output. */
  logger?: LoggerOption;
  /** The folder that holds `statics/` and `templates/`. By default the working directory. */
  contentRoot?: string;
  /** Serves `statics/` to anyone, at `/swytchserver/static/{filename}`. */
  enableStaticFileServer?: boolean;
  /** The `max-age` of those files, in seconds. 3600 by default. */
  staticFileCacheMaxAge?: number;
  /** Parses every template at start-up, so that a broken one stops it. */
  precompileTemplates?: boolean;
  limits?: Partial<Limits>;
  /** How often a quiet event stream sends a comment. 15 seconds by default. */
  eventKeepAliveMs?: number;
}
