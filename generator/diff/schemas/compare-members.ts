import { aligned, type Both, both, type Finding, finding, type Side, within } from "../change.js";
import { compareFields, fieldsOf } from "./fields.js";
import type { SchemaReader } from "./schema-reader.js";
import { isPlain, type Variant, valuesAt } from "./variant.js";

/** What differs in an object or an array itself, and the schemas inside it that are still to be compared. */
export interface MemberComparison {
  readonly findings: Finding[];
  readonly inner: [step: string, schemas: Both<readonly unknown[]>][];
}

type Others = "ignored" | "refused" | "free" | "typed";

const otherKeys: Readonly<Record<Others, string>> = {
  ignored: "left out",
  refused: "refused",
  free: "kept, with any value",
  typed: "kept, with values of a given schema",
};

const stepTo = (name: string): string =>
  /^[\p{L}_$][\p{L}\p{N}_$-]*$/u.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;

function othersOf(schemas: readonly unknown[], reader: SchemaReader): Others {
  if (schemas.length === 0) return "ignored";
  const union = reader.read(schemas);
  if (union.variants.length === 0) return "refused";
  return union.variants.filter(isPlain).length === reader.read([]).variants.length ? "free" : "typed";
}

export function compareObjects(variants: Both<Variant>, readers: Both<SchemaReader>, side: Side): MemberComparison {
  const { findings, inner }: MemberComparison = { findings: [], inner: [] };
  const isRequest = side === "request";
  const rests = both(variants, (variant) => valuesAt(variant, "additionalProperties"));
  const [othersWere, othersAre] = both(rests, (schemas, at) => othersOf(schemas, readers[at]));

  for (const [name, old, now] of aligned(both(variants, (variant, at) => fieldsOf(variant, readers[at], side)))) {
    const step = stepTo(name);
    if (old && now) {
      findings.push(...within(step, compareFields([old, now], side)));
      inner.push([step, [old.schemas, now.schemas]]);
    } else if (now) {
      const need = !isRequest ? "" : now.required ? " and required" : " and optional";
      findings.push(finding("field", isRequest && now.required, `The field is new${need}.`, step));
      if (othersWere === "typed") inner.push([step, [rests[0], now.schemas]]);
    } else if (old) {
      const fate = !isRequest ? "" : othersAre === "refused" ? ", and is refused if sent" : ", but may still be sent";
      findings.push(finding("field", !isRequest || othersAre === "refused", `The field is gone${fate}.`, step));
      if (isRequest && othersAre === "typed") inner.push([step, [old.schemas, rests[1]]]);
    }
  }

  const [wereKept, areKept] = [othersWere, othersAre].map((others) => others === "free" || others === "typed");
  if (wereKept && areKept) inner.push([".*", rests]);
  else if (othersWere !== othersAre) {
    const isStricter = othersAre === "refused" || (othersAre === "typed" && othersWere === "ignored");
    const message = `Undeclared keys were ${otherKeys[othersWere]}, and are now ${otherKeys[othersAre]}.`;
    findings.push(finding("extra-fields", isRequest ? isStricter : othersWere === "typed", message));
  }
  const keys = both(variants, (variant) => valuesAt(variant, "propertyNames"));
  if (keys.flat().length > 0) inner.push([" (keys)", both(keys, (schemas) => [anyKey, ...schemas])]);
  return { findings, inner };
}

const anyKey = { type: "string" };

/** A list is a tuple with no fixed items, so the two compare by position. */
export function compareArrays(variants: Both<Variant>, readers: Both<SchemaReader>): MemberComparison {
  const layouts = both(variants, ({ parts }, at) =>
    parts.map(({ prefixItems, items }) => ({ fixed: readers[at].document.list(prefixItems, "prefixItems"), items })),
  );
  const fixedCount = Math.max(0, ...layouts.flat().map(({ fixed }) => fixed.length));
  // A position that only one of them reaches is a matter of bounds.
  const reached = Math.min(fixedCount + 1, ...variants.flatMap((variant) => valuesAt(variant, "maxItems").map(Number)));
  const inner: MemberComparison["inner"] = Array.from({ length: reached }, (_, position) => [
    position < fixedCount ? `[${position}]` : "[]",
    both(layouts, (layout) => layout.map(({ fixed, items }) => fixed[position] ?? items ?? true)),
  ]);
  return { findings: [], inner };
}
