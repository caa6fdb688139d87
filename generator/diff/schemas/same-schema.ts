import type { Both } from "../change.js";
import { canonical, type Document, isMembers } from "../document.js";
import { isAnnotation } from "./keywords.js";
import { remembered } from "./remembered.js";

const holdsNames = new Set(["properties", "patternProperties", "dependentSchemas", "dependentRequired"]);
const holdsData = new Set(["const", "enum", "default"]);

/** Whether two schemas are written alike, but for annotations and the names of what they refer to. */
export function sameSchema(documents: Both<Document>, schemas: Both<unknown>): boolean {
  const met = new Map<unknown, Set<unknown>>();
  const pending: [old: unknown, now: unknown, keysAreNames?: boolean][] = [[...schemas]];
  for (const [old, now, keysAreNames] of pending) {
    if (typeof old !== "object" || typeof now !== "object" || old === null || now === null) {
      if (old !== now) return false;
      continue;
    }
    if (isMembers(old) !== isMembers(now)) return false;
    const partners = remembered(met, old, () => new Set());
    if (partners.has(now)) continue;
    partners.add(now);
    for (const key of new Set([...Object.keys(old), ...Object.keys(now)])) {
      const [a, b]: Both<unknown> = [Reflect.get(old, key), Reflect.get(now, key)];
      if (keysAreNames) pending.push([a, b]);
      else if (key === "$ref" && typeof a === "string" && typeof b === "string")
        pending.push([documents[0].target(a), documents[1].target(b)]);
      else if (holdsData.has(key)) pending.push([canonical(a), canonical(b)]);
      else if (!isAnnotation(key)) pending.push([a, b, holdsNames.has(key)]);
    }
  }
  return true;
}
