import { childrenOf, type Definition, type Shape } from "../../runtime/contract/wire/shape.js";
import { type FaultList, Owner } from "./fault-list.js";
import { clientExports, isIdentifier, NamePool, pascalCase } from "./identifiers.js";
import type { NamedShape } from "./model.js";

/** Every definition that `shapes` lead to, in the order met. */
function definitionsIn(shapes: readonly Shape[]): Set<Definition> {
  const found = new Set<Definition>();
  const visit = (shape: Shape): void => {
    if (shape.kind === "reference") found.add(shape.target);
    else childrenOf(shape).forEach(visit);
  };
  shapes.forEach(visit);
  // A set's iterator also reaches what is added meanwhile.
  for (const definition of found) visit(definition.shape);
  return found;
}

/** The named shapes that `shapes` lead to, by name. */
export function namedShapesIn(shapes: readonly Shape[], names: ReadonlyMap<Definition, NamedShape>): NamedShape[] {
  const named = new Set([...definitionsIn(shapes)].flatMap((definition) => names.get(definition) ?? []));
  return [...named].sort((first, second) => (first.typeName < second.typeName ? -1 : 1));
}

const signatures = new WeakMap<Definition, { text: string; targets: Definition[] }>();

function signatureOf(definition: Definition): { text: string; targets: Definition[] } {
  const known = signatures.get(definition);
  if (known) return known;
  const targets: Definition[] = [];
  const text = JSON.stringify(definition.shape, function (this: Partial<Shape>, key, value) {
    if (key !== "target" || this.kind !== "reference" || !value?.trail)
      return typeof value === "bigint" ? `${value}n` : value;
    targets.push(value);
    return value.id ?? null;
  });
  signatures.set(definition, { text, targets });
  return { text, targets };
}

/** Whether two definitions look the same on the wire, down through all that they refer to. */
function areAlike(first: Definition, second: Definition, assumed = new Map<Definition, Set<Definition>>()): boolean {
  if (first === second || assumed.get(first)?.has(second)) return true;
  assumed.set(first, (assumed.get(first) ?? new Set<Definition>()).add(second));
  const [mine, theirs] = [signatureOf(first), signatureOf(second)];
  return (
    mine.text === theirs.text &&
    mine.targets.every((target, index) => areAlike(target, theirs.targets[index] ?? first, assumed))
  );
}

const isJsonValue = ({ id, trail }: Definition): boolean => id === undefined && trail.steps.join() === "JsonValue";

/** OpenAPI allows only these characters in a component's name. */
function componentOf(name: string): string {
  const plain = name.normalize("NFD").replace(/\p{M}/gu, "");
  return (
    plain.replace(/[^\w.-]/gu, (character) =>
      /\p{L}/u.test(character) ? `u${character.codePointAt(0)?.toString(16)}` : "_",
    ) || "_"
  );
}

function typeNameOf(id: string): string {
  const name = isIdentifier(id) ? id : pascalCase([id]);
  return clientExports.includes(name) ? `${name}Model` : name;
}

/** A recursive schema without an id is named for the place where it is first used. */
function placeName(definition: Definition): string {
  const { owner, steps } = definition.trail;
  if (isJsonValue(definition)) return "JsonValue";
  return pascalCase([
    owner instanceof Owner ? owner.name : "",
    ...steps.map((step) => ({ responses: "response", "[]": "item" })[step] ?? step),
  ]);
}

/** The definitions of one id, or of one unnamed schema; the response side first. */
function familiesOf(definitions: Iterable<Definition>): [Definition, ...Definition[]][] {
  const families = new Map<unknown, [Definition, ...Definition[]]>();
  for (const definition of definitions) {
    const key = definition.id ?? (isJsonValue(definition) ? isJsonValue : definition.schema);
    const family = families.get(key);
    if (!family) families.set(key, [definition]);
    else if (definition.side === "response" && family[0].side === "request") family.unshift(definition);
    else family.push(definition);
  }
  return [...families.values()];
}

/** Names each definition. The author's ids are placed first, so that a derived name never displaces one. */
export function nameDefinitions(shapes: readonly Shape[], faults: FaultList): Map<Definition, NamedShape> {
  const families = familiesOf(definitionsIn(shapes));
  const names = new Map<Definition, NamedShape>();
  const holders = new Map<string, Definition>();
  for (const [main] of families) {
    if (main.id === undefined) continue;
    const named = { component: componentOf(main.id), typeName: typeNameOf(main.id), shape: main.shape };
    const rival = holders.get(named.component) ?? holders.get(named.typeName);
    if (rival) {
      const problem = `the id ${main.id} gives the same name as the id ${rival.id} at ${faults.describe(rival.trail)}`;
      faults.refuse(main.trail, problem, "Change one of the ids.");
    }
    holders.set(named.component, main).set(named.typeName, main);
    names.set(main, named);
  }
  const pool = new NamePool([...clientExports, ...holders.keys()]);
  // Two type names can give one component's name: `CaféInput` and `CafeInput`.
  const components = new NamePool(holders.keys());
  const derive = (shape: Shape, ...wishes: [string, ...string[]]): NamedShape => {
    const typeName = pool.take(...wishes);
    return { component: components.take(componentOf(typeName)), typeName, shape };
  };
  for (const [main, ...others] of families) {
    const mainName = names.get(main) ?? derive(main.shape, placeName(main));
    names.set(main, mainName);
    const placed = [main];
    for (const other of others) {
      const twin = placed.find((candidate) => areAlike(candidate, other));
      const isOtherSide =
        placed.length === 1 &&
        other.side !== main.side &&
        [main, ...others].some((own) => own.side === main.side && own.schema === other.schema);
      if (!twin && !isOtherSide) {
        faults.refuse(
          other.trail,
          `another schema has the id ${other.id}, at ${faults.describe(main.trail)}`,
          "Give each its own id, or share one schema.",
        );
      }
      names.set(
        other,
        (twin && names.get(twin)) ?? derive(other.shape, `${mainName.typeName}Input`, `${mainName.typeName}Request`),
      );
      if (!twin) placed.push(other);
    }
  }
  return names;
}
