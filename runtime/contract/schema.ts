/**
 * Any zod 4 schema, from `zod` or `zod/mini`.
 * Structural, so that zod's ESM and CommonJS declarations both fit and the compiler has little to compare.
 */
export interface Schema<Value = unknown> {
  readonly _zod: { readonly output: Value };
}

/**
 * What a handler sees of a schema; `Absent` when the spec has none.
 * Absence is tested first, because without `strictNullChecks` it extends every type.
 */
export type Output<S, Absent = undefined> = S extends undefined
  ? Absent
  : S extends Schema
    ? S["_zod"]["output"]
    : Absent;
