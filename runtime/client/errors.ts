/** The server answered, but not with a success. */
export class ApiError extends Error {
  override name = "ApiError";
  readonly status: number;
  readonly headers: Headers;
  /** The parsed body; its text if it is not JSON. */
  readonly body: unknown;

  constructor(status: number, headers: Headers, body: unknown) {
    const { detail, title }: { detail?: unknown; title?: unknown } = Object(body);
    const reason = detail ?? title;
    super(`The server answered ${status}${typeof reason === "string" ? `: ${reason}` : ""}`);
    this.status = status;
    this.headers = headers;
    this.body = body;
  }
}

/** The call took longer than its `timeout`. */
export class ApiTimeoutError extends Error {
  override name = "ApiTimeoutError";
}

/** The caller's `signal` stopped the call. `cause` is the signal's reason. */
export class ApiAbortError extends Error {
  override name = "ApiAbortError";
}

/** The server could not be reached, or the connection broke. */
export class ApiConnectionError extends Error {
  override name = "ApiConnectionError";
}

/** The error for a failed `fetch` or read: why the call was stopped if it was, else a connection error. */
export function failureOf(signal: AbortSignal, cause: unknown): unknown {
  if (signal.aborted) return signal.reason;
  return cause instanceof ApiError || cause instanceof ApiConnectionError
    ? cause
    : new ApiConnectionError("The connection failed", { cause });
}
