import { canonical, type Document, isMembers, type Members } from "../document.js";
import { asParentOf, impliedTag } from "./inheritance.js";
import { isAnnotation } from "./keywords.js";
import { remembered } from "./remembered.js";
import { anything, overlapOf, ownVariants, type Variant, valuesAt, withLiteralsJoined } from "./variant.js";

/** All that a schema allows. One reader gives one object for the same variants, so it can be a key. */
export interface Union {
  readonly variants: readonly Variant[];
  /** From `oneOf`: a value that fits two variants is refused. */
  readonly exclusive: boolean;
}

/** An `allOf` of unions multiplies out. Past this size the comparison is refused, not left to run for hours. */
const maxVariants = 5000;
/** Only `$ref`, `allOf` and unions are read by recursion. Fields and items may nest without limit. */
const maxDepth = 500;

/** Reads the schemas of one document, each once, into a form in which spelling and names no longer matter. */
export class SchemaReader {
  readonly document: Document;
  readonly #read = new Map<unknown, Union>();
  readonly #reading = new Set<Members>();
  readonly #unions = new Map<string, Union>();
  readonly #variants = new Map<string, Variant>();
  readonly #ids = new Map<object, number>();

  constructor(document: Document) {
    this.document = document;
  }

  /** What fits every one of `schemas`. */
  read(schemas: readonly unknown[]): Union {
    return this.#allOf(schemas.map((schema) => this.#readOne(schema)));
  }

  unionOf(variants: readonly Variant[], exclusive = false): Union {
    const distinct = [...new Set(withLiteralsJoined(variants).map((variant) => this.#shared(variant)))];
    const key = `${exclusive} ${distinct.map((variant) => this.#idOf(variant))}`;
    return remembered(this.#unions, key, () => ({ variants: distinct, exclusive }));
  }

  /** The nearest value of a keyword such as `default`, through `$ref` and `allOf`. */
  note(schemas: readonly unknown[], keyword: string): unknown {
    const pending = new Set(schemas);
    for (const schema of pending) {
      if (!isMembers(schema)) continue;
      if (schema[keyword] !== undefined) return schema[keyword];
      for (const base of this.#basesOf(schema)) pending.add(base);
    }
    return undefined;
  }

  #basesOf({ $ref, allOf }: Members): unknown[] {
    return [...(typeof $ref === "string" ? [this.document.target($ref)] : []), ...this.document.list(allOf, "allOf")];
  }

  #idOf(value: object): number {
    return remembered(this.#ids, value, () => this.#ids.size);
  }

  #shared(variant: Variant): Variant {
    const { type, integer, values, parts } = variant;
    const key = `${type} ${integer} ${parts.map((part) => this.#idOf(part)).sort()} ${values?.toSorted()}`;
    return remembered(this.#variants, key, () => variant);
  }

  #allOf([first = this.unionOf(anything), ...others]: readonly Union[]): Union {
    return others.reduce((left, right) => {
      const variants: Variant[] = [];
      for (const a of left.variants) {
        for (const b of right.variants) variants.push(...overlapOf(a, b));
        if (variants.length > maxVariants) this.document.refuse(`a schema has over ${maxVariants} alternatives`);
      }
      return this.unionOf(variants, left.exclusive || right.exclusive);
    }, first);
  }

  #readOne(value: unknown): Union {
    return remembered(this.#read, value, () => {
      if (typeof value === "boolean") return this.unionOf(value ? anything : []);
      const schema = this.document.members(value, "a schema");
      if (isMembers(schema.not) && Object.keys(schema.not).length === 0) return this.unionOf([]);
      if (this.#reading.has(schema))
        this.document.refuse(`a schema is a part or an alternative of itself: ${canonical(schema).slice(0, 100)}`);
      if (this.#reading.size > maxDepth) this.document.refuse(`its unions and references nest over ${maxDepth} deep`);
      this.#reading.add(schema);
      const isReference = Object.keys(schema).every((keyword) => keyword === "$ref" || isAnnotation(keyword));
      const all = this.#allOf([
        ...(isReference ? [] : [this.unionOf(ownVariants(schema, this.document))]),
        ...this.#basesOf(schema).map((base) => this.#readOne(asParentOf(schema, base, this.document))),
        ...["anyOf", "oneOf"].filter((keyword) => keyword in schema).map((keyword) => this.#choice(schema, keyword)),
      ]);
      this.#reading.delete(schema);
      if (schema.nullable !== true) return all;
      return this.unionOf([...all.variants, ...anything.filter(({ type }) => type === "null")], all.exclusive);
    });
  }

  #choice(schema: Members, keyword: string): Union {
    const options = this.document.list(schema[keyword], keyword).map((option) => {
      const union = this.#readOne(option);
      const isTagged = (name: string): boolean =>
        union.variants.every((variant) => {
          const tags = valuesAt(variant, "properties").map((all) => this.document.members(all, "properties")[name]);
          return this.read(tags).variants.every(({ values }) => values);
        });
      const tag = impliedTag(schema, option, isTagged);
      return tag ? this.#allOf([union, this.#readOne(tag)]) : union;
    });
    const exclusive = keyword === "oneOf" || options.some((option) => option.exclusive);
    return this.unionOf(
      options.flatMap(({ variants }) => variants),
      exclusive,
    );
  }
}
