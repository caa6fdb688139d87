import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { cleanText } from "../source-text.js";

/** An actor that is never registered shows only when a message is sent, so say it when its stubs are written. */
export function actorsReminder(written: readonly string[]): string | undefined {
  const index = written.find((path) => /(^|\/)actors\/index\.ts$/.test(path));
  if (index === undefined) return undefined;
  const app = dirname(dirname(index));
  const isRegistered = readdirSync(app, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /\.[cm]?ts$/.test(entry.name))
    .some(({ name }) => cleanText(readFileSync(join(app, name))).includes("registerActors"));
  if (isRegistered) return undefined;
  return `To start the actors, call registerActors(app, actors) beside addActions. ${index} exports actors.`;
}
