import type { Model, NamedShape } from "../../model/model.js";
import { type Plan, planOf } from "../../model/revival.js";
import { literal, propertyKey, quote, sourceFile } from "../code-text.js";

/** Writes revival plans as data, and gathers the named ones that they refer to. */
export class RevivalWriter {
  readonly #names: Model["names"];
  readonly #used = new Set<NamedShape>();

  constructor(names: Model["names"]) {
    this.#names = names;
  }

  /** `qualifier` is how the file being written reaches the named plans. */
  code(plan: Plan | undefined, qualifier: string): string {
    const inner = (part: Plan | undefined): string => this.code(part, qualifier);
    switch (plan?.kind) {
      case undefined:
        return "null";
      case "named": {
        const named = this.#names.get(plan.target);
        if (named) this.#used.add(named);
        return `${qualifier}revive${named?.typeName}`;
      }
      case "all":
        return literal(plan.plans.map(inner), "[]");
      case "list": {
        const items = plan.items.length > 0 ? [`items: ${literal(plan.items.map(inner), "[]")}`] : [];
        return literal([...items, ...(plan.each ? [`each: ${inner(plan.each)}`] : [])]);
      }
      case "object": {
        const fields = literal(plan.fields.map(([name, field]) => `${propertyKey(name)}: ${inner(field)}`));
        return literal([`fields: ${fields}`, ...(plan.rest ? [`rest: ${inner(plan.rest)}`] : [])]);
      }
      case "guarded":
        return literal([
          `key: ${quote(plan.guard.key)}`,
          `is: ${JSON.stringify(plan.guard.is)}`,
          `use: ${inner(plan.use)}`,
        ]);
      default:
        return quote(plan?.kind ?? "");
    }
  }

  /** The file of named plans; undefined if nothing written so far needs one. */
  file(extension: string): string | undefined {
    const functions: string[] = [];
    // Writing one plan may add others, which the set's iterator also reaches.
    for (const { typeName, shape } of this.#used) {
      const code = this.code(planOf(shape), "");
      functions.push(`export const revive${typeName} = (): Revival => ${code.startsWith("{") ? `(${code})` : code};`);
    }
    if (functions.length === 0) return undefined;
    const opening = `// Where each type holds dates and bigints, which are strings on the wire.\nimport type { Revival } from "./transport/index${extension}";`;
    return sourceFile([opening, ...functions.sort()]);
  }
}
