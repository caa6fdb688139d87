import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { GenerationError } from "../faults.js";
import { packageRoot } from "../package-root.js";
import { cleanText } from "../source-text.js";

function textAt(file: string, ...keys: string[]): string | undefined {
  try {
    const found: unknown = keys.reduce((value, key) => value?.[key], JSON.parse(cleanText(readFileSync(file))));
    return typeof found === "string" ? found : undefined;
  } catch {
    return undefined;
  }
}

/** What the project in `host`, which may be a folder of npx's cache, says about where its copy came from. */
function recordsIn(host: string): (string | undefined)[] {
  return [
    ...["dependencies", "devDependencies"].map((section) => textAt(join(host, "package.json"), section, "swytch")),
    ...["node_modules/.package-lock.json", "package-lock.json"].map((lock) =>
      textAt(join(host, lock), "packages", "node_modules/swytch", "resolved"),
    ),
  ];
}

/** A neighbour is named relatively, so that the two can move together. */
function fileSpecifier(root: string, path: string): string {
  const near = relative(root, path).replaceAll(sep, "/");
  return `file:${near.startsWith("../../../") ? path.replaceAll(sep, "/") : near || "."}`;
}

/** `record` as it must be written in `root`. Nothing for a version or a tag, which would ask a registry. */
function restated(record: string, host: string, root: string): string | undefined {
  if (record.startsWith("file:///")) return fileSpecifier(root, fileURLToPath(record));
  if (/^(file:|\.{0,2}\/|~\/)/.test(record)) {
    const path = record.replace(/^file:/, "");
    return fileSpecifier(root, path.startsWith("~/") ? join(homedir(), path.slice(2)) : resolve(host, path));
  }
  return /^(git[+:@]|https?:|github:|gitlab:|bitbucket:|gist:|[\w.-]+\/[\w.-]+(#|$))/.test(record) ? record : undefined;
}

/** How a project in `root` depends on the running copy of this package, which is on no public registry. */
export function ownSpecifier(root: string): string {
  if (basename(dirname(packageRoot)) !== "node_modules") return fileSpecifier(root, packageRoot);
  for (let folder = packageRoot; folder !== dirname(folder); folder = dirname(folder)) {
    if (basename(folder) !== "node_modules") continue;
    const host = dirname(folder);
    const found = recordsIn(host)
      .map((record) => record && restated(record, host, root))
      .find(Boolean);
    if (found) return found;
  }
  throw new GenerationError([
    {
      file: "package.json",
      problem: `nothing records where the swytch in ${packageRoot} was installed from`,
      remedy: "Run `npm install` here with its tarball or git URL, then `npx swytch init`.",
    },
  ]);
}
