// OpenAPI's way to write subtypes, which plain JSON Schema would misread.
import { type Document, isMembers, type Members } from "../document.js";

const referenceOf = (schema: unknown): string | undefined =>
  isMembers(schema) && typeof schema.$ref === "string" ? schema.$ref : undefined;

/** A parent may list its children in `oneOf` while each extends it with `allOf`. A child takes all but that list. */
export function asParentOf(child: Members, base: unknown, document: Document): unknown {
  const targetOf = (schema: unknown): unknown => {
    const reference = referenceOf(schema);
    return reference === undefined ? schema : document.target(reference);
  };
  const parent = targetOf(base);
  if (!isMembers(parent)) return base;
  const { oneOf, anyOf, ...inherited } = parent;
  const options = [...document.list(oneOf, "oneOf"), ...document.list(anyOf, "anyOf")];
  return child.allOf && options.some((option) => targetOf(option) === child) ? inherited : base;
}

/** The schema that a union's `discriminator` adds to an option: its tag is its key in the mapping, or else its name. */
export function impliedTag(
  { discriminator }: Members,
  option: unknown,
  isTagged: (field: string) => boolean,
): Members | undefined {
  const reference = referenceOf(option);
  if (!isMembers(discriminator) || reference === undefined) return undefined;
  const [field, name] = [String(discriminator.propertyName), reference.split("/").at(-1)];
  const mapped = Object.entries(isMembers(discriminator.mapping) ? discriminator.mapping : {})
    .filter(([, target]) => target === reference || target === name)
    .map(([tag]) => tag);
  if (mapped.length === 0 && isTagged(field)) return undefined;
  return { properties: { [field]: { enum: mapped.length > 0 ? mapped : [name] } }, required: [field] };
}
