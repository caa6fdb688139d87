import type { Json, ObjectShape, Property, Shape } from "../../../runtime/contract/wire/shape.js";

/** A shape's own examples, or else those of what it refers to. */
export function examplesOf(shape: Shape): readonly Json[] {
  return shape.examples ?? (shape.kind === "reference" ? examplesOf(shape.target.shape) : []);
}

/** Hands an object's example down to its fields, so that some of them can be changed and the rest kept. */
export function spreadExample({ properties, rest }: ObjectShape, example: Json | undefined): ObjectShape {
  const isObject = typeof example === "object" && example !== null && !Array.isArray(example);
  const spread = (property: Property): Property => {
    const value = isObject && Object.hasOwn(example, property.name) ? example[property.name] : undefined;
    return value === undefined ? property : { ...property, shape: { ...property.shape, examples: [value] } };
  };
  return { kind: "object", properties: properties.map(spread), ...(rest && { rest }) };
}
