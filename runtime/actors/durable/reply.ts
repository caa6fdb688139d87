import type { JobQueue } from "./job-queue.js";
import { Poller } from "./poller.js";
import { openFailure } from "./stored-message.js";
import { readValue } from "./stored-value.js";

/** Waits until some process has handled the message `id`, or has given up on it. Stops looking when `signal` aborts. */
export async function collectReply(queue: JobQueue, id: string, signal: AbortSignal): Promise<unknown> {
  const poller = new Poller();
  for (;;) {
    await poller.wait();
    signal.throwIfAborted();
    // The message is safe, and the database may be back before the asker's time is up.
    const [job] = await queue.boss.findJobs(queue.name, { id }).catch(() => []);
    if (job?.state === "failed") throw openFailure(job.output);
    if (job?.state !== "completed") continue;
    // If this fails, a consumer's sweep deletes it.
    await queue.boss.deleteJob(queue.name, id).catch(() => {});
    return readValue(Object(job.output).reply);
  }
}
