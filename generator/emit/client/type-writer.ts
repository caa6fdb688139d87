import {
  alternativesOf,
  type Literal,
  type Notes,
  type ObjectShape,
  type Property,
  resolve,
  type Shape,
} from "../../../runtime/contract/wire/shape.js";
import type { Model } from "../../model/model.js";
import { block, jsDoc, propertyKey, quote } from "../code-text.js";

export function notesDoc({ title, description, deprecated, examples = [], default: fallback }: Notes): string {
  const tags = [
    ...(fallback === undefined ? [] : [`@default ${JSON.stringify(fallback)}`]),
    ...examples.map((example) => `@example ${JSON.stringify(example)}`),
    ...(deprecated ? ["@deprecated"] : []),
  ];
  return jsDoc([title, description, tags.join("\n")]);
}

const literalType = (value: Literal): string =>
  typeof value === "string" ? quote(value) : typeof value === "bigint" ? `${value}n` : String(value);

export const unionOf = (types: readonly string[]): string =>
  types.includes("unknown") ? "unknown" : [...new Set(types)].join(" | ") || "never";

const isEmptyObject = (shape: Shape): boolean =>
  shape.kind === "object" && shape.properties.length === 0 && (shape.rest?.kind ?? "never") === "never";

/** Writes shapes as TypeScript types, for the file that declares the named ones. */
export class TypeWriter {
  readonly #names: Model["names"];
  readonly #declared: ReadonlySet<string>;

  constructor(names: Model["names"]) {
    this.#names = names;
    this.#declared = new Set([...names.values()].map((named) => named.typeName));
  }

  /** A global type, even if the author has a schema with its name. */
  global(name: string): string {
    return this.#declared.has(name) ? `globalThis.${name}` : name;
  }

  member({ name, shape, required }: Property): string {
    const type = required ? this.type(shape) : unionOf([this.type(shape), "undefined"]);
    return `${notesDoc(shape)}${propertyKey(name)}${required ? "" : "?"}: ${type};`;
  }

  object({ properties, rest }: ObjectShape): string {
    const members = properties.map((property) => this.member(property));
    if (!rest || rest.kind === "never") return members.length > 0 ? block(members) : "{ [key: string]: never }";
    // TypeScript asks that an index signature also cover the named members.
    const covered = properties.flatMap(({ shape, required }) => [this.type(shape), ...(required ? [] : ["undefined"])]);
    return block([...members, `[key: string]: ${unionOf([this.type(rest), ...covered])};`]);
  }

  /** A type that can stand before `[]` or `?`, or beside `&`. */
  #operand(shape: Shape): string {
    const isCompound =
      shape.kind === "union" || shape.kind === "intersection" || (shape.kind === "literal" && shape.values.length > 1);
    return isCompound ? `(${this.type(shape)})` : this.type(shape);
  }

  #template(parts: readonly Shape[]): string {
    const piece = (part: Shape): string => {
      const [only, ...others] = part.kind === "literal" ? part.values : [];
      if (typeof only === "string" && others.length === 0) return quote(only).slice(1, -1).replace(/[`$]/g, "\\$&");
      return `\${${this.type(part)}}`;
    };
    return `\`${parts.map(piece).join("")}\``;
  }

  type(shape: Shape): string {
    switch (shape.kind) {
      case "string":
        return shape.template ? this.#template(shape.template) : "string";
      case "date":
        return this.global("Date");
      case "file":
        return this.global("Blob");
      case "literal":
        return unionOf(shape.values.map(literalType));
      case "array":
        return `${this.#operand(shape.items)}[]`;
      case "tuple": {
        const items = shape.items.map((item, index) =>
          index < shape.minItems ? this.type(item) : `${this.#operand(item)}?`,
        );
        return `[${[...items, ...(shape.rest ? [`...${this.#operand(shape.rest)}[]`] : [])].join(", ")}]`;
      }
      case "object":
        return this.object(shape);
      case "record":
        return `{ [key: ${alternativesOf(shape.keys).every(({ kind }) => kind === "number") ? "number" : "string"}]: ${this.type(shape.values)} }`;
      case "union":
        return unionOf(shape.options.map((option) => this.type(option)));
      case "intersection": {
        const parts = shape.parts.filter((part) => !isEmptyObject(resolve(part)));
        return (parts.length > 0 ? parts : shape.parts).map((part) => this.#operand(part)).join(" & ");
      }
      case "reference":
        return this.#names.get(shape.target)?.typeName ?? "never";
      default:
        return shape.kind;
    }
  }
}
