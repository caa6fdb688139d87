import { join, sep } from "node:path";
import { packageRoot } from "../package-root.js";

export const isInside = (folder: string, path: string): boolean => path.startsWith(folder + sep);

export const isTypeScript = (path: string): boolean => /\.[cm]?tsx?$/.test(path);

/** Not an installed package's, nor this one's when it is linked. */
export function isProjectFile(path: string): boolean {
  return !path.split(sep).includes("node_modules") && !isInside(join(packageRoot, "dist"), path);
}

/** The files that decide what an import means. The last three are what npm, pnpm and Yarn write to end an install. */
export function resolutionFiles(root: string): string[] {
  const receipts = [".package-lock.json", ".modules.yaml", ".yarn-integrity"].map((name) => `node_modules/${name}`);
  return ["tsconfig.json", "package.json", ...receipts].map((name) => join(root, name));
}
