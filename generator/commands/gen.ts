import { resolve } from "node:path";
import { displayPath, formatFault } from "../faults.js";
import type { GenerateOptions, GenerateResult } from "../generate.js";
import type { Outcome } from "../watch/generator-worker.js";
import { actorsReminder } from "./actors-reminder.js";
import { type Command, count, type Invocation, listed, specFlag, UsageError } from "./command.js";

export const generationFlags: Command["flags"] = {
  spec: specFlag,
  out: { placeholder: "DIR", about: "Where generated files go (default: generated)" },
  app: { placeholder: "DIR", about: "Where your handlers are (default: app)" },
  "no-stubs": { about: "Leave your handlers' folder alone" },
  yaml: { about: "Also write the OpenAPI document as YAML" },
};

export function generationOptions({ text, has }: Invocation): GenerateOptions {
  return { spec: text("spec"), out: text("out"), app: has("no-stubs") ? false : text("app"), yaml: has("yaml") };
}

export function printSummary({ routes, written, removed, stubs, warnings }: GenerateResult, out = "generated"): void {
  const changed = written.length + removed.length;
  console.log(
    `${count(routes, "route")}: ${changed === 0 ? "everything is up to date" : `wrote the server, the client and the OpenAPI document to ${out}`}.`,
  );
  // The author's files come first, so that a shortened list still shows them.
  const folder = `${displayPath(process.cwd(), resolve(out))}/`;
  const ordered = written.toSorted((a, b) => Number(a.startsWith(folder)) - Number(b.startsWith(folder)));
  if (written.length > 0) console.log(`  ${count(written.length, "file")} changed: ${listed(ordered)}`);
  if (removed.length > 0) console.log(`  ${count(removed.length, "file")} removed: ${listed(removed)}`);
  if (stubs.length > 0) console.log(`  ${count(stubs.length, "stub")} to fill in: ${listed(stubs)}`);
  const reminder = actorsReminder(written);
  if (reminder) console.log(`  ${reminder}`);
  for (const warning of warnings) console.error(`\n${formatFault(warning)}`);
}

/** How a command that keeps running tells of each generation. */
export function printOutcome(outcome: Outcome, out: string | undefined): void {
  if ("result" in outcome) printSummary(outcome.result, out);
  else
    console.error(
      `${outcome.faults.map(formatFault).join("\n\n")}\n\n${count(outcome.faults.length, "fault")}. Nothing was written.`,
    );
}

async function watch(invocation: Invocation): Promise<number> {
  if (invocation.has("check")) throw new UsageError("--watch writes and --check does not, so choose one of them.");
  const { watchSpec } = await import("../watch/spec-watch.js");
  const options = generationOptions(invocation);
  return watchSpec(options, (outcome) => printOutcome(outcome, options.out));
}

export const gen: Command = {
  about: "Write the server stubs, the OpenAPI document and the client SDK",
  flags: {
    ...generationFlags,
    check: { about: "Write nothing; exit 1 if the output is stale" },
    watch: { about: "Generate again whenever the spec changes" },
  },
  async run(invocation) {
    if (invocation.has("watch")) return watch(invocation);
    const { generate } = await import("../generate.js");
    const options = { ...generationOptions(invocation), check: invocation.has("check") };
    const result = await generate(options);
    const stale = [...result.written, ...result.removed];
    if (options.check && stale.length > 0) {
      console.error(`The output is stale. Run \`swytch gen\`.\n${stale.map((path) => `  ${path}`).join("\n")}`);
      return 1;
    }
    printSummary(result, options.out);
    return 0;
  },
};
