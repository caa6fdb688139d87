import { dirname, relative, sep } from "node:path";
import { ts } from "ts-morph";

/** How a relative import of a `.ts` file ends. */
export type ImportExtension = ".js" | ".ts" | "";

/** The extension that the nearest tsconfig.json asks for. Without one, `.js`, which works everywhere. */
export function importExtensionFor(folder: string): ImportExtension {
  const path = ts.findConfigFile(folder.replaceAll(sep, "/"), ts.sys.fileExists);
  if (!path) return ".js";
  const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic: () => {} };
  const options = ts.getParsedCommandLineOfConfigFile(path, undefined, host)?.options ?? {};
  if (options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions) return ".ts";
  const bundles =
    options.moduleResolution === ts.ModuleResolutionKind.Bundler || options.module === ts.ModuleKind.Preserve;
  return bundles ? "" : ".js";
}

/** How the file `from` imports the file `to`. */
export function importPath(from: string, to: string, extension: ImportExtension): string {
  const path = relative(dirname(from), to).replaceAll(sep, "/");
  const written = extension === ".ts" ? path : path.replace(/\.ts$/, extension).replace(/\.([cm])ts$/, ".$1js");
  return written.startsWith("../") ? written : `./${written}`;
}
