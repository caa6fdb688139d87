import type { Change } from "../diff/change.js";
import { GenerationError } from "../faults.js";
import { type Command, count, type Invocation, specFlag, UsageError } from "./command.js";

async function changesSince(old: string, { text }: Invocation): Promise<Change[]> {
  const [{ diffProject }, { UnreadableError }] = await Promise.all([
    import("../diff/diff-project.js"),
    import("../diff/document.js"),
  ]);
  try {
    return await diffProject(old, { spec: text("spec"), out: text("out") });
  } catch (error) {
    // Exit code 1 is kept for a breaking change, so that CI can tell it from a comparison that never ran.
    if (error instanceof UnreadableError || error instanceof GenerationError) throw new UsageError(error.message);
    throw error;
  }
}

/** A foreign document's text must not start a line of its own, or steer the terminal. */
const printable = (line: string): string =>
  line.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`);

function section(title: string, changes: readonly Change[]): string[] {
  const lines = changes.flatMap(({ operation, place, message, rule }, at) => [
    ...(operation === changes[at - 1]?.operation ? [] : [`  ${operation ?? "The whole API"}`]),
    `    ${place && `${place}: `}${message} [${rule}]`,
  ]);
  return lines.length > 0 ? [title, ...lines, ""] : [];
}

function report(old: string, changes: readonly Change[]): string {
  if (changes.length === 0) return `No changes since ${old}.`;
  const [breaking, others] = [
    changes.filter((change) => change.breaking),
    changes.filter((change) => !change.breaking),
  ];
  const summary = `${count(changes.length, "change")} since ${old}, ${breaking.length || "none"} breaking.`;
  return [...section("Breaking", breaking), ...section("Not breaking", others), summary].map(printable).join("\n");
}

export const diff: Command = {
  about: "List the changes since an OpenAPI file or a git ref; exit 1 if one is breaking",
  operands: "OLD",
  flags: {
    spec: specFlag,
    out: { placeholder: "DIR", about: "Where openapi.json is at a git ref (default: generated)" },
    json: { about: "Print the changes as JSON" },
  },
  async run(invocation) {
    const [old, ...others] = invocation.operands;
    if (!old || others.length > 0)
      throw new UsageError("Give one OpenAPI file or git ref to compare with, such as `swytch diff main`.");
    const changes = await changesSince(old, invocation);
    const breaking = changes.some((change) => change.breaking);
    console.log(invocation.has("json") ? JSON.stringify({ breaking, changes }, null, 2) : report(old, changes));
    return breaking ? 1 : 0;
  },
};
