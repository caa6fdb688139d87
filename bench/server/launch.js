import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { generate } from "swytch/generator";
import { bench, scratch } from "../scratch.js";

/** Generates and compiles the benchmark's API, with so many other routes. */
export async function generateRoutes(others) {
  const spec = `import { specWith } from "../../../server/spec.js";\nexport default specWith(${others});`;
  const cwd = scratch(`routes-${others}`, { "spec/index.ts": spec, "tsconfig.json": "{}" });
  await generate({ cwd, app: false });
  const sources = readdirSync(cwd, { recursive: true }).filter((name) => name.endsWith(".ts"));
  await build({ entryPoints: sources, absWorkingDir: cwd, outdir: ".", outbase: ".", format: "esm" });
  return cwd;
}

const running = new Set();
process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

/** Starts a contender on loopback, pinned to the first core. */
export async function launch(file, env = {}, flags = []) {
  const script = join(bench, "server/contenders", `${file}.js`);
  const child = spawn("taskset", ["-c", "0", process.execPath, ...flags, script], {
    env: { PATH: process.env.PATH, NODE_ENV: "production", ...env },
    stdio: ["ignore", "pipe", "inherit"],
  });
  running.add(child);
  const exited = once(child, "exit");
  const [port] = await Promise.race([
    once(child.stdout, "data"),
    exited.then(() => Promise.reject(new Error(`${file} failed`))),
  ]);
  return { url: `http://127.0.0.1:${Number(port)}`, pid: child.pid, stop: () => child.kill() && exited };
}
