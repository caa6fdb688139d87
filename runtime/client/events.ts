import { ApiConnectionError, ApiError, failureOf } from "./errors.js";
import { type Frame, frameParser } from "./event-frames.js";
import { asBytes } from "./fields.js";
import { unexpected } from "./readers.js";
import { type Revival, revive } from "./revive.js";
import { backOff, pause } from "./send.js";
import type { Reader, Session } from "./types.js";

const isEventStream = (response: Response): boolean =>
  /^text\/event-stream/i.test(response.headers.get("content-type") ?? "");

async function* framesOf(response: Response, signal: AbortSignal): AsyncGenerator<Frame> {
  const reader = response.body?.getReader();
  const decoder = new TextDecoder();
  const parse = frameParser();
  let last: Frame | undefined;
  while (reader) {
    const { done, value } = await reader.read().catch((cause: unknown) => {
      throw failureOf(signal, cause);
    });
    if (done) break;
    for (last of parse(decoder.decode(value, { stream: true }))) yield last;
  }
  // A server that is stopping ends with a lone `retry` field.
  if (last?.retry !== undefined && last.data === undefined)
    throw new ApiConnectionError("The server cut the stream short");
}

async function* eventsOf(
  first: Response,
  kinds: Record<string, Revival | null>,
  session: Session,
): AsyncGenerator<unknown> {
  const { signal, retries } = session;
  let response: Response | undefined = first;
  let lastId = "";
  let hasYielded = false;
  let delay: number | undefined;
  for (let failures = 0; ; failures++) {
    try {
      response ??= await session.reopen(lastId ? { "last-event-id": asBytes(lastId) } : {});
      if (response.status === 204) return;
      if (!isEventStream(response)) throw await unexpected(response);
      for await (const { event: kind, data, id, retry } of framesOf(response, signal)) {
        signal.throwIfAborted();
        const event = kind || "message";
        lastId = id ?? lastId;
        delay = retry ?? delay;
        if (data === undefined) continue;
        failures = 0;
        if (event === "stream-error") {
          const { status, body } = JSON.parse(data);
          throw new ApiError(status, response.headers, body);
        }
        // A kind that a newer server added has no place in this client's types.
        if (!Object.hasOwn(kinds, event)) continue;
        hasYielded = true;
        yield { event, data: revive(JSON.parse(data), kinds[event]), ...(id !== undefined && { id }) };
      }
      return;
    } catch (error) {
      // Without an id, starting again could repeat events or lose them.
      if (!(error instanceof ApiConnectionError) || failures >= retries || (hasYielded && !lastId)) throw error;
    }
    response = undefined;
    await pause(delay ?? backOff(failures), signal);
  }
}

/** Reads server-sent events. Leaving the loop, or `close()`, ends the connection. */
export const events =
  (kinds: Record<string, Revival | null>): Reader =>
  async (response, session) => {
    if (!isEventStream(response)) throw await unexpected(response);
    const release = session.hold();
    let isClosed = false;
    const close = (): void => {
      isClosed = true;
      release();
    };
    async function* read(): AsyncGenerator<unknown> {
      try {
        yield* eventsOf(response, kinds, session);
      } catch (error) {
        if (!isClosed) throw error;
      } finally {
        close();
      }
    }
    const reading = read();
    const finish = reading.return.bind(reading);
    return Object.assign(reading, {
      close,
      // A generator's own `return` skips `finally` before the first read, and waits behind a read in progress.
      return(value: unknown) {
        close();
        return finish(value);
      },
    });
  };
