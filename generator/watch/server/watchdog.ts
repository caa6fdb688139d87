import { Worker } from "node:worker_threads";
import { stopDeadlineMs } from "./protocol.js";

const script = `
const { parent, deadline } = require("node:worker_threads").workerData;
const timer = setInterval(() => {
  if (process.ppid === parent) return;
  clearInterval(timer);
  setTimeout(() => process.kill(-process.pid, "SIGKILL"), deadline);
  process.kill(-process.pid, "SIGTERM");
}, 100);
`;

/** Ends this process group once its parent is gone. It is a thread, so that it works on a server that is stuck. */
export function endWithParent(parent: number): void {
  // There, Node puts a child in a job that ends with the parent.
  if (process.platform === "win32") return;
  const workerData = { parent, deadline: stopDeadlineMs };
  new Worker(script, { eval: true, execArgv: [], workerData }).unref();
}
