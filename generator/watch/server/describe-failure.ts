import { join } from "node:path";
import { displayPath, placeOf, placesInStack } from "../../faults.js";
import { packageRoot } from "../../package-root.js";

function authorsFrames(error: Error, root: string): string[] {
  const own = ["dist", "generator", "runtime"].map((folder) => `${displayPath(root, join(packageRoot, folder))}/`);
  return placesInStack(error.stack, root)
    .filter(({ file }) => !file.includes("node_modules/") && !own.some((folder) => file.startsWith(folder)))
    .map((place) => `  at ${placeOf(place)}`);
}

/** What to print when the server cannot start. Frames in the loader or in Swytch tell the author nothing. */
export function describeFailure(error: unknown, root: string): unknown {
  if (!(error instanceof Error)) return error;
  if (/^(ParseError|Cannot find (module|package))/.test(error.message)) return error.message;
  if (!("code" in error && String(error.code).startsWith("SWYTCH_"))) return error;
  const lines = [`${error.message} [${error.code}]`, ...authorsFrames(error, root)];
  const seen = new Set<unknown>([error]);
  for (let cause = error.cause; cause instanceof Error && !seen.has(cause); cause = cause.cause) {
    seen.add(cause);
    const frames = authorsFrames(cause, root);
    if (!error.message.includes(cause.message)) lines.push(`Cause: ${cause.message}`);
    lines.push(...frames.filter((frame) => !lines.includes(frame)));
  }
  return lines.join("\n");
}
