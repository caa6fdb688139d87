import { type Stats, statSync } from "node:fs";

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

const absent = "absent";

/** Differs after any write, and after another file is renamed into the place. */
export function stampOf(path: string): string {
  const stats = statOf(path);
  return stats?.isFile() ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : absent;
}

/** Something whose files can be waited on. */
export interface Watched {
  paths(): Iterable<string>;
  changes(): string[];
}

/** How some files stood when a piece of work began. A file need not exist. */
export class Snapshot implements Watched {
  readonly #takenAt = Date.now();
  readonly #stamps: Map<string, string>;

  constructor(paths: Iterable<string> = []) {
    this.#stamps = new Map([...paths].map((path) => [path, stampOf(path)]));
  }

  /** Adds a file that the work turned out to read. If it was written since, the work may have seen the old text. */
  add(path: string): void {
    if (this.#stamps.has(path)) return;
    const stamp = stampOf(path);
    this.#stamps.set(path, Math.floor(statOf(path)?.ctimeMs ?? 0) > this.#takenAt ? "unknown" : stamp);
  }

  keepOnly(paths: ReadonlySet<string>): void {
    for (const path of this.#stamps.keys()) if (!paths.has(path)) this.#stamps.delete(path);
  }

  paths(): Iterable<string> {
    return this.#stamps.keys();
  }

  /** The files that differ now. Those of `present` that it does not know are new. */
  changes(present: readonly string[] = []): string[] {
    const paths = new Set([...this.#stamps.keys(), ...present]);
    return [...paths].filter((path) => stampOf(path) !== (this.#stamps.get(path) ?? absent));
  }
}
