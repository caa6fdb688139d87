/** Where a JSON value holds dates and bigints. Each step leaves alone a value that is not of its kind. */
export type Revival =
  | "date"
  | "bigint"
  | (() => Revival)
  | Revival[]
  | { items?: (Revival | null)[]; each?: Revival }
  | { fields: Record<string, Revival | null>; rest?: Revival }
  | { key: string; is: unknown[] | "present" | "absent"; use: Revival };

/** Converts in place. Fields that it does not know stay as they are, so a newer server does no harm. */
export function revive(value: unknown, plan: Revival | null | undefined): unknown {
  if (!plan || value === null) return value;
  if (typeof plan === "function") return revive(value, plan());
  if (Array.isArray(plan)) return plan.reduce<unknown>(revive, value);
  if (typeof plan === "string") {
    if (typeof value !== "string") return value;
    if (plan === "date") return /^\d{4}-\d\d-\d\dT/.test(value) ? new Date(value) : value;
    return /^-?\d+$/.test(value) ? BigInt(value) : value;
  }
  if (typeof value !== "object") return value;
  const members = value as Record<string, unknown>;
  if ("key" in plan) {
    // Another branch's plan may already have made the tag a bigint.
    const tag = members[plan.key];
    const found = typeof tag === "bigint" ? String(tag) : tag;
    const fits =
      typeof plan.is === "string" ? (found === undefined) === (plan.is === "absent") : plan.is.includes(found);
    return fits ? revive(value, plan.use) : value;
  }
  const isObject = "fields" in plan;
  if (Array.isArray(value) === isObject) return value;
  const [listed, others] = isObject ? [plan.fields, plan.rest] : [plan.items ?? [], plan.each];
  for (const key of Object.keys(others ? value : listed)) {
    const step = Object.hasOwn(listed, key) ? (listed as Record<string, Revival | null>)[key] : others;
    if (Object.hasOwn(value, key)) members[key] = revive(members[key], step);
  }
  return value;
}
