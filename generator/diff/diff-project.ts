import { openApiDocument } from "../emit/openapi/document.js";
import { readSpec, type SpecOptions } from "../project.js";
import type { Change } from "./change.js";
import { compareDocuments } from "./compare-documents.js";
import { Document } from "./document.js";
import { readOld } from "./read-old.js";

export interface DiffOptions extends SpecOptions {
  /** The folder that held `openapi.json` at a git ref. By default `generated`. */
  out?: string | undefined;
}

/** The changes from `old`, a file or a git ref, to the spec as it is now. */
export async function diffProject(old: string, options: DiffOptions): Promise<Change[]> {
  const { root, model } = await readSpec(options);
  // Through JSON, so that it is just what `swytch gen` would write.
  const current = new Document("the spec's document", JSON.parse(JSON.stringify(openApiDocument(model))));
  return compareDocuments(await readOld(root, old, options.out ?? "generated"), current);
}
