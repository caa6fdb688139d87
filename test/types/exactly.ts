type Holds<Value, Expected> = 0 extends 1 & Value
  ? false
  : [Value, Expected, keyof Value, keyof Expected] extends [Expected, Value, keyof Expected, keyof Value]
    ? true
    : false;

/** `exactly<Type>()(value)` compiles only if `value` has that type: nothing wider, nothing narrower, and not `any`. */
export declare function exactly<Expected>(): <Value>(
  value: Value,
  ...mismatch: Holds<Value, Expected> extends true ? [] : [actual: Value]
) => void;

// @ts-expect-error wider
exactly<string>()("" as string | undefined);
// @ts-expect-error narrower
exactly<string | undefined>()("" as string);
// @ts-expect-error any
exactly<string>()(JSON.parse(""));
