import type { Refuse, Trail } from "../wire/shape.js";
import { internal, isSchema } from "./definitions.js";

/** Refuses the faults of a discriminated union that zod finds only when it parses, and then throws for every value. */
export function checkTags(options: readonly unknown[], discriminator: string, trail: Trail, refuse: Refuse): void {
  const taken = new Set<unknown>();
  for (const [index, option] of options.entries()) {
    if (!isSchema(option)) continue;
    const tags = [...(internal(option)._zod.propValues?.[discriminator] ?? [])];
    const shared = tags.find((tag) => tag !== undefined && taken.has(tag));
    if (tags.length === 0) {
      refuse(
        trail,
        `branch ${index + 1} of this union has no literal ${discriminator}`,
        "Use z.literal() or z.enum().",
      );
    } else if (shared !== undefined) {
      refuse(trail, `two branches of this union have the tag "${String(shared)}"`, "Give each branch its own.");
    }
    for (const tag of tags) taken.add(tag);
  }
}
