// Reads and changes the nested fields of a body's shape, looking through a null on the way.
import { alternativesOf, objectOf, type Property, type Shape } from "../../runtime/contract/wire/shape.js";
import { examplesOf, spreadExample } from "./data/examples.js";

function propertiesOf(shape: Shape): readonly Property[] {
  const [object] = alternativesOf(shape).flatMap((option) => objectOf(option) ?? []);
  const [example] = [shape, ...alternativesOf(shape)].flatMap(examplesOf);
  return object ? spreadExample(object, example).properties : [];
}

export function fieldAt(shape: Shape, keys: readonly string[]): Property | undefined {
  return keys.reduce<Property | undefined>(
    (parent, key) => parent && propertiesOf(parent.shape).find(({ name }) => name === key),
    { name: "", shape, required: true },
  );
}

/** `shape` with `replacement` always present at `keys`; without one, with that field left out. */
export function withField(shape: Shape, [key, ...deeper]: readonly string[], replacement: Shape | undefined): Shape {
  if (key === undefined) return replacement ?? shape;
  const properties = propertiesOf(shape).flatMap((property) => {
    if (property.name !== key) return property;
    if (!replacement && deeper.length === 0) return [];
    return { ...property, required: true, shape: withField(property.shape, deeper, replacement) };
  });
  return { kind: "object", properties };
}
