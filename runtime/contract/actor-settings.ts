import type { ActorSettings } from "./actor.js";

/** An actor's settings with every default filled in. */
export type ResolvedSettings = { readonly [Key in keyof ActorSettings]-?: Required<NonNullable<ActorSettings[Key]>> };

export function resolveSettings(given: ActorSettings): ResolvedSettings {
  const { mode = "memory", instances, mailbox = 10_000, restarts, retries, askTimeoutMs = 30_000 } = given;
  const min = instances?.min ?? 1;
  return {
    mode,
    instances: { min, max: Math.max(min, 1), idleMs: 30_000, ...instances },
    mailbox,
    restarts: { limit: 5, withinMs: 10_000, backoffMs: 100, ...restarts },
    retries: { limit: 5, backoffMs: 1000, ...retries },
    askTimeoutMs,
  };
}

const positive = new Set(["instances.max", "mailbox", "askTimeoutMs"]);

/** What is wrong with an actor's settings. The generator and the pool both refuse these. */
export function settingProblems(given: ActorSettings): string[] {
  const { mode, mailbox, askTimeoutMs, ...sections } = resolveSettings(given);
  const defaults = resolveSettings({});
  const problems = ["memory", "thread", "durable"].includes(mode)
    ? []
    : [`mode is ${mode}, not memory, thread or durable`];
  const numbers: [string, unknown][] = Object.entries({ mailbox, askTimeoutMs });
  for (const [section, members] of Object.entries(sections)) {
    const known = Object.keys(Reflect.get(defaults, section));
    if (typeof (Reflect.get(given, section) ?? {}) !== "object")
      problems.push(`${section} must be { ${known.join(", ")} }`);
    for (const [key, value] of Object.entries(members)) {
      if (known.includes(key)) numbers.push([`${section}.${key}`, value]);
      else problems.push(`${section} has no ${key} (it has: ${known.join(", ")})`);
    }
  }
  for (const [name, value] of numbers) {
    const least = positive.has(name) ? 1 : 0;
    // A timer cannot be set for longer.
    const fits = typeof value === "number" && Number.isInteger(value) && value >= least && value < 2 ** 31;
    if (!fits) problems.push(`${name} must be a whole number from ${least} to ${2 ** 31 - 1}`);
  }
  if (sections.instances.min > sections.instances.max) problems.push("instances.min is above instances.max");
  if (given.retries && mode !== "durable") problems.push('retries needs mode: "durable"');
  return problems;
}
