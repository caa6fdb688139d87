/** The ids that `--json` gives. CI scripts match on them, so an id is never renamed or reused. */
export const rules = [
  "route",
  "operation-id",
  "deprecation",
  "server",
  "parameter",
  "path-constraint",
  "serialization",
  "body",
  "media-type",
  "status",
  "response-header",
  "event-kind",
  "field",
  "required",
  "default",
  "extra-fields",
  "type",
  "nullable",
  "enum",
  "variant",
  "bounds",
  "multiple-of",
  "pattern",
  "format",
  "unknown-keyword",
  "auth",
  "auth-role",
  "auth-policy",
  "idempotency",
  "pagination",
] as const;

export type Rule = (typeof rules)[number];

/** A difference, before it is known which operation it belongs to. */
export interface Finding {
  readonly rule: Rule;
  /** Whether a client that was written for the old contract can fail against the new one. */
  readonly breaking: boolean;
  readonly message: string;
  /** Such as `response 200 body.items[].title`. Empty for the thing being compared itself. */
  readonly place: string;
}

export interface Change extends Finding {
  /** Such as `GET /todos/{id}`, or null for a change to the whole API. */
  readonly operation: string | null;
}

export type Side = "request" | "response";

/** The old and the new form of something. */
export type Both<Value> = readonly [old: Value, now: Value];

export function both<Value, Result>([old, now]: Both<Value>, read: (value: Value, at: 0 | 1) => Result): Both<Result> {
  return [read(old, 0), read(now, 1)];
}

export function finding(rule: Rule, breaking: boolean, message: string, place = ""): Finding {
  return { rule, breaking, message, place };
}

/** The rule of direction: a server may accept more than it did, and send less. */
export function breaks(side: Side, allows: "more" | "less"): boolean {
  return (side === "request") === (allows === "less");
}

export function within(place: string, findings: readonly Finding[]): Finding[] {
  return findings.map((found) => ({ ...found, place: place + found.place }));
}

export function missingFrom<Value>(others: Iterable<Value>, values: Iterable<Value>): Value[] {
  const known = new Set(others);
  return [...values].filter((value) => !known.has(value));
}

/** Every key of two maps, with its old and its new value. */
export function aligned<Value>([old, now]: Both<ReadonlyMap<string, Value>>): [string, ...Both<Value | undefined>][] {
  return [...new Set([...old.keys(), ...now.keys()])].map((key) => [key, old.get(key), now.get(key)]);
}
