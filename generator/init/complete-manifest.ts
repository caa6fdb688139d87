import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { packageRoot } from "../package-root.js";
import type { ManifestFile } from "./manifest-file.js";
import { ownSpecifier } from "./own-specifier.js";

export const scripts = {
  gen: "swytch gen",
  dev: "swytch dev",
  build: "swytch gen && tsc",
  start: "node --enable-source-maps dist/app/main.js",
};

function packageNameOf(root: string): string {
  const plain = basename(root).normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const name = plain.match(/[a-z\d]+/g)?.join("-") ?? "api";
  // A package that is named swytch would import itself.
  return name === "swytch" ? "swytch-api" : name;
}

function holdsCode(folder: string): boolean {
  return readdirSync(folder, { withFileTypes: true }).some((entry) =>
    entry.isDirectory()
      ? !/^(\.|node_modules$)/.test(entry.name) && holdsCode(join(folder, entry.name))
      : /\.[jt]sx?$/.test(entry.name),
  );
}

/** Adds what a project needs and lacks. Says whether the project is ESM, and what its author should know. */
export function completeManifest(manifest: ManifestFile, root: string): { isModule: boolean; notes: string[] } {
  const notes: string[] = [];
  // `npm install` in an empty folder leaves a package.json with nothing but dependencies. That is no project yet.
  const isNew = manifest.keys.every((key) => /dependencies$/i.test(key)) && !holdsCode(root);
  if (isNew)
    for (const [key, value] of Object.entries({ name: packageNameOf(root), private: true, type: "module" }))
      manifest.add([], key, value);

  for (const [name, script] of Object.entries(scripts)) {
    manifest.add(["scripts"], name, script);
    if ((manifest.get("scripts", name) ?? script) !== script)
      notes.push(`Your "${name}" script is kept. Swytch's would be: ${script}`);
  }

  const own = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8"));
  const depend = (section: string, name: string, specifier: () => string): void => {
    const listed = ["dependencies", "optionalDependencies", "devDependencies"].find(
      (other) => manifest.get(other, name) !== undefined,
    );
    if (!listed) manifest.add([section], name, specifier());
    else if (listed === "devDependencies" && section !== listed)
      notes.push(`The server needs ${name} in production: move it from devDependencies to dependencies.`);
  };
  depend("dependencies", "swytch", () => ownSpecifier(root));
  depend("dependencies", "zod", () => own.peerDependencies.zod);
  for (const name of ["@types/node", "typescript"]) depend("devDependencies", name, () => own.devDependencies[name]);
  return { isModule: isNew || manifest.get("type") === "module", notes };
}
