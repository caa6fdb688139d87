import { closeSync, type Dirent, openSync, readdirSync, readSync } from "node:fs";
import { dirname, join } from "node:path";
import { isProjectFile } from "../project-files.js";
import { Snapshot, type Watched } from "../snapshot.js";

const settings = /^(\.env(\..+)?|appsettings(\..+)?\.json|.+\.(ini|env))$/i;
/** Hidden files, and what editors keep beside the one that is open. */
const clutter = /^[.#]|^(node_modules|4913)$|(~|\.(tmp|bak|sw.)|___jb_\w+___)$/i;
/** Native code and other threads write these, unseen by the server's report. */
const data = /\.(db3?|sqlite3?|log(\.[\d-]+)?|pid)$|-(wal|shm|journal)$/i;

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function filesUnder(folder: string): string[] {
  return entriesOf(folder)
    .filter(({ name }) => settings.test(name) || !(clutter.test(name) || data.test(name)))
    .flatMap((entry) => (entry.isDirectory() ? filesUnder(join(folder, entry.name)) : join(folder, entry.name)));
}

/** A database can have any name. */
function isSqlite(path: string): boolean {
  const head = Buffer.alloc(16);
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    readSync(file, head);
  } catch {
    // What cannot be read is no database.
  }
  if (file !== undefined) closeSync(file);
  return head.toString("latin1") === "SQLite format 3\0";
}

/** The files whose change calls for a new server. */
export class ServerFiles implements Watched {
  readonly #root: string;
  readonly #folders: readonly string[];
  readonly #loaded = new Set<string>();
  readonly #written = new Set<string>();
  #snapshot = new Snapshot();

  constructor(root: string, folders: readonly string[]) {
    this.#root = root;
    this.#folders = [...folders, join(root, "templates")];
  }

  #present(): string[] {
    const configuration = entriesOf(this.#root).filter(({ name }) => settings.test(name) && !/\.sw.$|~$/.test(name));
    return [...configuration.map(({ name }) => join(this.#root, name)), ...this.#folders.flatMap(filesUnder)];
  }

  #wasWritten(path: string): boolean {
    return this.#written.has(path) || (path !== dirname(path) && this.#wasWritten(dirname(path)));
  }

  /** Takes the files as they are now. Without `imports`, it follows the same modules as before. */
  reset(imports: readonly string[] = [...this.#snapshot.paths()]): void {
    this.#snapshot = new Snapshot([...imports, ...this.#loaded, ...this.#present()]);
  }

  noteLoaded(path: string): void {
    if (!isProjectFile(path)) return;
    this.#loaded.add(path);
    this.#snapshot.add(path);
  }

  noteWritten(path: string): void {
    this.#written.add(path);
  }

  paths(): Iterable<string> {
    return this.#snapshot.paths();
  }

  changes(): string[] {
    return this.#snapshot.changes(this.#present()).filter((path) => !this.#wasWritten(path) && !isSqlite(path));
  }
}
