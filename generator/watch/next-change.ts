import { type FSWatcher, watch } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { stampOf, type Watched } from "./snapshot.js";

const quietMs = 30;
const pollMs = 300;
/** A file that never rests must not hold back the others for ever. */
const settleRounds = 30;

/** Ends at the first event in a folder that holds one of `paths`, or when it is time to look anyway. */
async function hint(paths: readonly string[]): Promise<void> {
  const watchers: FSWatcher[] = [];
  let timer: NodeJS.Timeout | undefined;
  await new Promise((wake) => {
    timer = setTimeout(wake, pollMs);
    for (const folder of new Set(paths.map((path) => dirname(path)))) {
      try {
        watchers.push(watch(folder, wake).on("error", wake));
      } catch {
        // The folder is missing, or the system has no watchers left. The timer covers both.
      }
    }
  });
  clearTimeout(timer);
  for (const watcher of watchers) watcher.close();
}

/**
 * Waits until files have changed and come to rest, and gives their paths.
 * Events only say when to look, and stamps decide. So nothing is lost where events fail: between two waits, in a folder
 * that was replaced, behind a link, or on a container's shared volume.
 */
export async function nextChange(watched: readonly Watched[]): Promise<string[]> {
  let previous = "";
  for (let round = 0; ; ) {
    const changed = [...new Set(watched.flatMap((files) => files.changes()))];
    const state = changed.map((path) => path + stampOf(path)).join();
    if (changed.length === 0) await hint(watched.flatMap((files) => [...files.paths()]));
    else if (state === previous || ++round > settleRounds) return changed;
    previous = state;
    await sleep(quietMs);
  }
}
