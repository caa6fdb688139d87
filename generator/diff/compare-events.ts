import { aligned, type Both, both, type Finding, finding, within } from "./change.js";
import type { Comparison } from "./comparison.js";
import { fieldsOf } from "./schemas/fields.js";
import type { SchemaReader, Union } from "./schemas/schema-reader.js";
import type { Variant } from "./schemas/variant.js";

function kindsOf({ variants }: Union, reader: SchemaReader): Map<string, Variant[]> | undefined {
  const kinds = new Map<string, Variant[]>();
  for (const variant of variants) {
    const names = reader.read(fieldsOf(variant, reader, "response").get("event")?.schemas ?? []).variants;
    if (names.some(({ values }) => !values)) return undefined;
    for (const name of names.flatMap(({ values }) => values ?? []))
      kinds.set(name, [...(kinds.get(name) ?? []), variant]);
  }
  return kinds;
}

/** Compares two streams kind by kind, or gives nothing if their schemas do not name each kind in `event`. */
export function compareEvents(comparison: Comparison, unions: Both<Union>): Finding[] | undefined {
  const [oldKinds, newKinds] = both(unions, (union, at) => kindsOf(union, comparison.readers[at]));
  if (!oldKinds || !newKinds) return undefined;
  return aligned([oldKinds, newKinds]).flatMap(([name, old, now]) => {
    // The SDK skips a kind that it does not know.
    if (!old || !now) return [finding("event-kind", !now, `The event kind ${name} is ${now ? "new" : "gone"}.`)];
    const events = both([old, now], (variants, at) => comparison.readers[at].unionOf(variants));
    return within(` (event ${name})`, comparison.compare(events, "response"));
  });
}
