import { runAll } from "../../errors/run-all.js";

type Hook = () => unknown;

/** Starts and stops an app once each, however many callers ask. */
export class Lifecycle {
  readonly startHooks: Hook[] = [];
  readonly stopHooks: Hook[] = [];
  #starting: Promise<void> | undefined;
  #stopping: Promise<void> | undefined;

  /** The app's own hooks run after `first`. */
  start(first: Hook): Promise<void> {
    this.#starting ??= (async () => {
      await this.#stopping;
      await first();
      for (const hook of this.startHooks) await hook();
    })().catch((error: unknown) => {
      this.#starting = undefined;
      throw error;
    });
    return this.#starting;
  }

  /** The app's own hooks run newest first, after `before` and ahead of `after`. */
  stop(before: readonly Hook[], after: readonly Hook[]): Promise<void> {
    const hooks = this.#starting ? this.stopHooks.toReversed() : [];
    this.#starting = undefined;
    this.#stopping ??= runAll([...before, ...hooks, ...after]).finally(() => {
      this.#stopping = undefined;
    });
    return this.#stopping;
  }
}
