// The entry of the server's process: `node server-entry.js PARENT_PID MAIN WORDS...`
import { readSync, writeSync } from "node:fs";
import { describeFailure } from "./describe-failure.js";
import { observeWrites } from "./observe-writes.js";
import { channel, type Report } from "./protocol.js";
import { prepareLoader } from "./source-loader.js";
import { endWithParent } from "./watchdog.js";

const sent = new Set<string>();

function report(news: Report): void {
  const line = `${JSON.stringify(news)}\n`;
  if (sent.has(line)) return;
  sent.add(line);
  try {
    writeSync(channel, line);
  } catch {
    // The command is gone, and the watchdog is about to end this process.
  }
}

endWithParent(Number(process.argv[2]));
const root = process.cwd();
const createLoader = prepareLoader(root);
if (readSync(channel, Buffer.alloc(1)) === 0) process.exit();

// The server sees the command line that `node MAIN WORDS...` would give it.
process.argv.splice(1, 2);
observeWrites((path) => report({ kind: "wrote", path }));
const loader = createLoader();

// The command finds imports in the text. This adds those whose names are computed, whenever they are loaded.
function reportModules(): void {
  for (const path of Object.keys(loader.cache)) report({ kind: "loaded", path });
}
setInterval(reportModules, 500).unref();
process.on("exit", reportModules);

try {
  await loader.import(process.argv[1] ?? "");
  reportModules();
  report({ kind: "started" });
} catch (error) {
  console.error(describeFailure(error, root));
  report({ kind: "started" });
  process.exit(1);
}
