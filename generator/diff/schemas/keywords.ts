export const types = ["string", "number", "boolean", "object", "array", "null"] as const;
export type Type = (typeof types)[number];

/** The constraints that have a rule, by the type that they apply to. */
export const constraintsOf: Readonly<Record<Type, readonly string[]>> = {
  string: ["minLength", "maxLength", "pattern", "format", "contentMediaType", "x-type", "x-minimum", "x-maximum"],
  number: ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf", "format"],
  object: ["properties", "required", "additionalProperties", "propertyNames", "minProperties", "maxProperties"],
  array: ["items", "prefixItems", "minItems", "maxItems", "uniqueItems"],
  boolean: [],
  null: [],
};

const annotations = new Set(
  "title description summary example examples externalDocs $comment $schema $id $anchor $defs definitions".split(" "),
);

const understood = new Set([
  ...Object.values(constraintsOf).flat(),
  ..."$ref allOf anyOf oneOf type nullable enum const discriminator default deprecated readOnly writeOnly".split(" "),
]);

/** Whether a keyword says nothing about which values are allowed. */
export const isAnnotation = (keyword: string): boolean =>
  annotations.has(keyword) || (keyword.startsWith("x-") && !understood.has(keyword));

/** Whether a keyword may be a constraint, but has no rule of its own. */
export const isUnknown = (keyword: string): boolean => !understood.has(keyword) && !isAnnotation(keyword);

export function typeOfValue(value: unknown): Type {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return types.find((type) => type === typeof value) ?? "object";
}
