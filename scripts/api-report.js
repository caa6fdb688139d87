// Writes api/: all that each entry point exports, and the command's flags. With --check, fails if that is stale.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const root = fileURLToPath(new URL("..", import.meta.url));
const manifest = join(root, "package.json");
const entries = Object.entries(JSON.parse(readFileSync(manifest, "utf8")).exports).filter(([, { types }]) => types);
const fresh = mkdtempSync(join(tmpdir(), "swytch-api-"));
const quiet = { default: { logLevel: "none" } };

for (const [path, { types }] of entries) {
  const compilerOptions = { target: "es2023", module: "nodenext", types: ["node"], skipLibCheck: true };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: manifest,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: join(root, types),
      compiler: { overrideTsconfig: { compilerOptions, files: [types] } },
      newlineKind: "lf",
      apiReport: {
        enabled: true,
        // Types that are reached only through an export are part of it too. Those of the test host are the app's.
        includeForgottenExports: path !== "./testing",
        reportFileName: path === "." ? "swytch" : path.slice(2),
        reportFolder: fresh,
        reportTempFolder: join(fresh, "drafts"),
      },
      messages: { extractorMessageReporting: quiet, tsdocMessageReporting: quiet },
    },
  });
  if (
    Extractor.invoke(config, {
      localBuild: true,
      messageCallback: (message) => Object.assign(message, { handled: message.logLevel !== "error" }),
    }).errorCount > 0
  )
    throw new Error(`The declarations of ${path} cannot be read`);
}
rmSync(join(fresh, "drafts"), { recursive: true });
writeFileSync(
  join(fresh, "commands.txt"),
  execFileSync(process.execPath, [join(root, "dist/generator/cli.js"), "--help"]),
);

mkdirSync(join(root, "api"), { recursive: true });
for (const name of readdirSync(fresh)) {
  const [kept, text] = [join(root, "api", name), readFileSync(join(fresh, name), "utf8").replace(/^ *\/\/ .*\n/gm, "")];
  if (!process.argv.includes("--check")) writeFileSync(kept, text);
  else if (readFileSync(kept, "utf8") !== text) {
    console.error(`api/${name} is stale. If you mean to change the public surface, run npm run api.`);
    process.exitCode = 1;
  }
}
rmSync(fresh, { recursive: true });
