import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { repository } from "./project.js";
import { stopLater } from "./serve.js";

const built = (entry) => JSON.stringify(pathToFileURL(join(repository, "dist/runtime", entry)).href);

/** Runs the built package in a process of its own. `code` has `SwytchApp`, `contract` and `z`, and must make `app`. */
export async function childApp(code, flags = []) {
  const source = `import { SwytchApp } from ${built("index.js")};
import * as contract from ${built("contract/index.js")};
import { z } from "zod";
${code}
process.send(await app.listen(0));
process.on("disconnect", () => process.exit(3));
process.channel.unref();`;
  const stdio = ["ignore", "pipe", "inherit", "ipc"];
  const child = spawn(process.execPath, [...flags, "--input-type=module", "-e", source], { cwd: repository, stdio });
  const output = child.stdout.toArray().then((chunks) => chunks.join(""));
  const exited = once(child, "exit");
  stopLater(() => child.kill("SIGKILL"));
  const failed = exited.then(([status]) => Promise.reject(new Error(`The app ended with ${status} as it started`)));
  const [{ url }] = await Promise.race([once(child, "message"), failed]);
  return { child, url, exited, output };
}
