import { existsSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import { ts } from "ts-morph";
import { cleanText } from "../source-text.js";
import { isProjectFile } from "./project-files.js";

function resolutionOptions(root: string): ts.CompilerOptions {
  const tsconfig = join(root, "tsconfig.json");
  const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic: () => {} };
  const own = existsSync(tsconfig) ? ts.getParsedCommandLineOfConfigFile(tsconfig, undefined, host)?.options : {};
  // As lenient as the loader.
  const moduleResolution = ts.ModuleResolutionKind.Bundler;
  return { ...own, moduleResolution, module: ts.ModuleKind.Preserve, allowJs: true, resolveJsonModule: true };
}

function importsOf(file: string): string[] {
  try {
    if (file.endsWith(".json")) return [];
    const { importedFiles } = ts.preProcessFile(cleanText(readFileSync(file)), true, true);
    return importedFiles.map(({ fileName }) => fileName).filter((name) => !isBuiltin(name));
  } catch {
    // A file that cannot be read is still followed, and its loader says what is wrong.
    return [];
  }
}

/** The project's files that `entries` lead to, by their text, and every place where a missing import could appear. */
export function importGraph(entries: Iterable<string>, root: string): string[] {
  const options = resolutionOptions(root);
  const found = new Set(entries);
  const awaited = new Set<string>();
  const asked = new Set<string>();
  for (const file of found) {
    for (const name of importsOf(file)) {
      // Most files of a folder import the same packages.
      const question = JSON.stringify([dirname(file), name]);
      if (asked.has(question)) continue;
      asked.add(question);
      const tried: string[] = [];
      const fileExists = (path: string): boolean => {
        // A declaration would hide the JavaScript that runs.
        if (/\.d\.([cm]?|\w+\.)ts$/.test(path)) return false;
        tried.push(resolve(path));
        return ts.sys.fileExists(path);
      };
      const { resolvedModule } = ts.resolveModuleName(name, file, options, { fileExists, readFile: ts.sys.readFile });
      const path = resolvedModule && resolve(resolvedModule.resolvedFileName);
      if (!path) for (const place of tried.filter(isProjectFile)) awaited.add(place);
      else if (isProjectFile(path)) found.add(path);
    }
  }
  return [...found, ...[...awaited].filter((path) => !existsSync(path))];
}
