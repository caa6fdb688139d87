import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { displayPath } from "../faults.js";
import { cleanText } from "../source-text.js";
import { Document, UnreadableError } from "./document.js";

const codeOf = (error: unknown): unknown => (error instanceof Error && "code" in error ? error.code : undefined);
const firstLine = (text: unknown): string => String(text).trim().split("\n")[0]?.replace(/[.:]$/, "") ?? "";
const reasonOf = (error: unknown): string => firstLine(error instanceof Error ? error.message : error);

async function parse(name: string, bytes: Buffer): Promise<Document> {
  const text = cleanText(bytes);
  let root: unknown;
  try {
    root = JSON.parse(text);
  } catch {
    const yaml = await import("yaml");
    try {
      // The trip through JSON refuses an alias that holds itself.
      root = JSON.parse(JSON.stringify(yaml.parse(text, { merge: true, logLevel: "error", maxAliasCount: 10_000 })));
    } catch (error) {
      throw new UnreadableError(`Cannot read ${name}: it is neither JSON nor YAML (${reasonOf(error)}).`);
    }
  }
  return new Document(name, root);
}

async function readAtRef(root: string, ref: string, path: string): Promise<Buffer> {
  const git = async (...words: string[]): Promise<Buffer> =>
    (await promisify(execFile)("git", words, { cwd: root, encoding: "buffer", maxBuffer: Infinity })).stdout;
  const complaintOf = (error: unknown): string =>
    error instanceof Error && "stderr" in error ? firstLine(error.stderr).replace(/^fatal: /, "") : reasonOf(error);
  const noFile = `There is no file ${ref}`;
  if (ref.startsWith("-")) throw new UnreadableError(`${noFile}, and a git ref cannot start with "-".`);
  const id = await git("rev-parse", "--verify", "--quiet", "--end-of-options", ref).catch((error: unknown) => {
    if (codeOf(error) === "ENOENT") throw new UnreadableError(`${noFile}, and git is not installed.`);
    if (complaintOf(error)) throw new UnreadableError(`${noFile}, and git says: ${complaintOf(error)}.`);
    throw new UnreadableError(`${noFile}, and no such git ref. In a shallow clone, fetch the ref first.`);
  });
  // With ./ git starts from the project's folder, which need not be the top of the repository.
  return git("cat-file", "blob", `${id.toString().trim()}:./${path}`).catch((error: unknown) => {
    throw new UnreadableError(
      `Cannot read ${path} at ${ref} (${complaintOf(error)}).\n  Commit the generated files, or name their folder with --out.`,
    );
  });
}

/** The earlier contract: the file `old` if there is one, and else the document in `out` at the git ref `old`. */
export async function readOld(root: string, old: string, out: string): Promise<Document> {
  const bytes = await readFile(resolve(root, old)).catch((error: unknown) => {
    // A branch may well have the name of a folder.
    if (["ENOENT", "ENOTDIR", "EISDIR"].includes(String(codeOf(error)))) return undefined;
    throw new UnreadableError(`Cannot read ${old}: ${reasonOf(error)}.`);
  });
  if (bytes) return parse(old, bytes);
  const path = displayPath(root, resolve(root, out, "openapi.json"));
  return parse(`${path} at ${old}`, await readAtRef(root, old, path));
}
