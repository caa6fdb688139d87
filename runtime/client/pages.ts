import { call } from "./call.js";
import type { CallOptions, Endpoint, Input, Paging, Settings, Values } from "./types.js";

const at = (body: unknown, keys: string[] = []): unknown =>
  keys.reduce((value, key) => (value as Values | null | undefined)?.[key], body);

/** The cursor or offset of the page after `page`, which was asked for with `position`. Undefined after the last. */
export function positionAfter(page: unknown, position: unknown, { items, next, total, start = 0 }: Paging): unknown {
  if (next) return at(page, next) === "" ? undefined : (at(page, next) ?? undefined);
  const { length } = (at(page, items) ?? []) as unknown[];
  const end = Number(position ?? start) + length;
  return length > 0 && end < Number((total && at(page, total)) ?? Infinity) ? end : undefined;
}

export const inputAt = (input: Input, position: unknown, { field }: Paging): Input => ({
  ...input,
  query: { ...input.query, [field]: position },
});

/** Makes the function for an operation that is paged. A page is fetched only when the loop reaches it. */
export function pagedCall<Typed>(settings: Settings, endpoint: Endpoint, paging: Paging): Typed {
  const fetchPage = call<(input: Input, options?: CallOptions) => Promise<unknown>>(settings, endpoint);
  async function* pages(input: Input = {}, options?: CallOptions): AsyncGenerator<unknown> {
    const seen = new Set<unknown>();
    let position = input.query?.[paging.field];
    do {
      const mark = position instanceof Date ? position.getTime() : position;
      if (seen.has(mark)) throw new Error(`The server gave the cursor ${position} twice`);
      seen.add(mark);
      const page = await fetchPage(inputAt(input, position, paging), options);
      // Worked out first, since the caller may change the page.
      position = positionAfter(page, position, paging);
      yield page;
    } while (position !== undefined);
  }
  async function* all(input?: Input, options?: CallOptions): AsyncGenerator<unknown> {
    for await (const page of pages(input, options)) yield* (at(page, paging.items) ?? []) as unknown[];
  }
  return Object.assign(fetchPage, { pages, all, paging }) as Typed;
}
