// Options for TanStack Query. They are plain objects, so nothing is imported from it.
import { inputAt, positionAfter } from "./pages.js";
import type { CallOptions, Input, Paging } from "./types.js";

type Key = readonly unknown[];
type Options = Omit<CallOptions, "signal">;
type Inputs<Given> =
  Record<never, never> extends Given ? [input?: Given, options?: Options] : [input: Given, options?: Options];
/** A query's data cannot be undefined. */
type Data<Body> = Body extends undefined ? null : Body;

export interface Query<Given, Body> {
  /** The key of every query of this operation, or of those whose input holds `input`. */
  key(input?: { [Source in keyof Given]?: Partial<Given[Source]> }): Key;
  /** For `useQuery`, `fetchQuery` and their like. */
  queryOptions(...inputs: Inputs<Given>): {
    queryKey: Key;
    queryFn(context: { signal: AbortSignal }): Promise<Data<Body>>;
  };
}

export interface PagedQuery<Given, Body> extends Query<Given, Body> {
  /** For `useInfiniteQuery` and its like. */
  infiniteQueryOptions(...inputs: Inputs<Given>): {
    queryKey: Key;
    queryFn(context: { signal: AbortSignal; pageParam: unknown }): Promise<Body>;
    initialPageParam: unknown;
    getNextPageParam(page: Body, pages: Body[], pageParam: unknown): unknown;
  };
}

export interface Mutation<Given, Body> {
  key(): Key;
  /** For `useMutation`. Its variables are the call's input. */
  mutationOptions(options?: Options): {
    mutationKey: Key;
    // biome-ignore lint/suspicious/noConfusingVoidType: it lets `mutate()` be called with nothing
    mutationFn(input: Record<never, never> extends Given ? Given | void : Given): Promise<Body>;
  };
}

type Invoke = ((input: Input | undefined, options?: CallOptions) => Promise<unknown>) & { paging: Paging };

/** Keys are hashed as JSON, which has no bigint, and matched by their members, which a date lacks. */
const plain = (input: Input): unknown =>
  JSON.parse(JSON.stringify(input, (_key, value) => (typeof value === "bigint" ? String(value) : value)));

/** Makes the factories for one operation. The generated interfaces say which of them it has. */
export function factories<Typed>(call: object, base: Key): Typed {
  const invoke = call as Invoke;
  const key = (input?: Input): Key => (input ? [...base, plain(input)] : base);
  return {
    key,
    queryOptions: (input: Input = {}, options?: Options) => ({
      queryKey: key(input),
      queryFn: async ({ signal }: { signal: AbortSignal }) => (await invoke(input, { ...options, signal })) ?? null,
    }),
    infiniteQueryOptions: (input: Input = {}, options?: Options) => ({
      queryKey: [...key(input), "infinite"],
      queryFn: ({ signal, pageParam }: { signal: AbortSignal; pageParam: unknown }) =>
        invoke(inputAt(input, pageParam, invoke.paging), { ...options, signal }),
      initialPageParam: input.query?.[invoke.paging.field] ?? null,
      getNextPageParam: (page: unknown, _pages: unknown, position: unknown) =>
        positionAfter(page, position, invoke.paging),
    }),
    mutationOptions: (options?: Options) => ({
      mutationKey: base,
      mutationFn: (input?: Input) => invoke(input, options),
    }),
  } as Typed;
}
