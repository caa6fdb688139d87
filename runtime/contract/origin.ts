/** Where in the author's source something was declared. The stack is only formatted if a fault reads it. */
export interface Origin {
  readonly stack?: string;
}

/** Records the call site of `declaration`. */
export function captureOrigin(declaration: (...parameters: never[]) => unknown): Origin {
  const origin: Origin = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(origin, declaration);
  Error.stackTraceLimit = limit;
  return origin;
}
