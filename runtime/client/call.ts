import { ApiAbortError, ApiError, ApiTimeoutError, failureOf } from "./errors.js";
import { unexpected } from "./readers.js";
import { draftOf, overrideHeaders, urlOf } from "./request.js";
import { send } from "./send.js";
import type { CallOptions, Endpoint, Input, Session, Settings } from "./types.js";

interface Outcome {
  ok: boolean;
  status: number;
  body: unknown;
  headers: Headers;
}

async function outcomeOf(response: Response, { method, responses }: Endpoint, session: Session): Promise<Outcome> {
  const { status, headers } = response;
  const declared = responses[status];
  try {
    if (!declared) throw await unexpected(response);
    const body = method === "HEAD" ? undefined : await declared(response, session);
    return { ok: status < 400, status, body, headers };
  } catch (cause) {
    throw failureOf(session.signal, cause);
  }
}

async function perform(settings: Settings, endpoint: Endpoint, input: Input, options: CallOptions): Promise<Outcome> {
  const draft = draftOf(settings, endpoint, input, options);
  const { signal: callers, timeout = settings.timeout ?? 60_000 } = options;
  const isRepeatable =
    (endpoint.idempotent || !/^(POST|PATCH)$/.test(endpoint.method)) && !(draft.body instanceof ReadableStream);
  const retries = isRepeatable ? (options.retries ?? settings.retries ?? 2) : 0;

  const controller = new AbortController();
  const { signal } = controller;
  const abort = (): void => controller.abort(new ApiAbortError("The call was aborted", { cause: callers?.reason }));
  const expire = (): void => controller.abort(new ApiTimeoutError(`The call took longer than ${timeout} ms`));
  const isTimed = timeout > 0 && timeout < 2 ** 31;
  const timer = isTimed ? setTimeout(expire, timeout) : undefined;
  if (callers?.aborted) abort();
  callers?.addEventListener("abort", abort);

  let isHeld = false;
  const session: Session = {
    signal,
    retries,
    reopen(more) {
      const again = { ...draft, headers: overrideHeaders(new Headers(draft.headers), more) };
      return send(settings, endpoint, again, { signal, retries, deadline: Infinity }, (response) => response);
    },
    hold() {
      isHeld = true;
      return () => {
        callers?.removeEventListener("abort", abort);
        abort();
      };
    },
  };
  try {
    const deadline = isTimed ? Date.now() + timeout : Infinity;
    return await send(settings, endpoint, draft, { signal, retries, deadline }, (response) =>
      outcomeOf(response, endpoint, session),
    );
  } finally {
    clearTimeout(timer);
    if (!isHeld) callers?.removeEventListener("abort", abort);
  }
}

/** Makes the function for one operation. The generated interfaces give it its type. */
export function call<Typed>(settings: Settings, endpoint: Endpoint): Typed {
  const result = (input: Input = {}, options: CallOptions = {}): Promise<Outcome> =>
    perform(settings, endpoint, input, options);
  const invoke = async (input?: Input, options?: CallOptions): Promise<unknown> => {
    const { ok, status, headers, body } = await result(input, options);
    if (!ok) throw new ApiError(status, headers, body);
    return body;
  };
  return Object.assign(invoke, { result, url: (input: Input = {}) => urlOf(settings, endpoint, input) }) as Typed;
}
