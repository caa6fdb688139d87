import { type Both, both, type Finding, type Side } from "./change.js";
import type { Document } from "./document.js";
import { SchemaComparer } from "./schemas/schema-comparer.js";
import { SchemaReader, type Union } from "./schemas/schema-reader.js";

/** The two documents, and what has been learned about their schemas so far. */
export class Comparison {
  readonly documents: Both<Document>;
  readonly readers: Both<SchemaReader>;
  readonly #comparers: Readonly<Record<Side, SchemaComparer>>;

  constructor(documents: Both<Document>) {
    this.documents = documents;
    this.readers = both(documents, (document) => new SchemaReader(document));
    this.#comparers = {
      request: new SchemaComparer(this.readers, "request"),
      response: new SchemaComparer(this.readers, "response"),
    };
  }

  read(schemas: Both<readonly unknown[]>): Both<Union> {
    return both(schemas, (list, at) => this.readers[at].read(list));
  }

  compare(unions: Both<Union>, side: Side): readonly Finding[] {
    return this.#comparers[side].compare(unions);
  }
}
