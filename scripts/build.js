// Compiles the package into dist/. Plain JavaScript, since it runs when the package is installed from git.
import { execFileSync } from "node:child_process";
import { chmodSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
// Built aside and then moved in, so that a failed build leaves the last one whole.
const staging = mkdtempSync(join(root, ".dist-"));

try {
  const compiler = join(root, "node_modules/typescript-7/bin/tsc");
  execFileSync(process.execPath, [compiler, "-p", "tsconfig.build.json", "--outDir", staging], {
    cwd: root,
    stdio: "inherit",
  });
  chmodSync(join(staging, "generator/cli.js"), 0o755);
  chmodSync(staging, 0o755);
  rmSync(dist, { recursive: true, force: true });
  renameSync(staging, dist);
} finally {
  rmSync(staging, { recursive: true, force: true });
}
