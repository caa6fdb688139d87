import { GenerationError } from "../faults.js";
import type { Command } from "./command.js";
import { printSummary } from "./gen.js";

async function generateFirst(): Promise<void> {
  const { generate } = await import("../generate.js");
  try {
    printSummary(await generate());
  } catch (error) {
    if (!(error instanceof GenerationError)) throw error;
    // The project's files are written by now, and installing may be all that the spec lacks.
    console.error(`Nothing is generated yet:\n${error.message}`);
  }
}

export const init: Command = {
  about: "Make this folder a working project, and overwrite nothing",
  flags: {},
  advise: (word) => (word.startsWith("-") ? undefined : "Make the folder, and run swytch init inside it."),
  async run() {
    const { initProject } = await import("../init/init-project.js");
    const { created, extended, kept, notes, canGenerate, devCommand } = initProject(process.cwd());
    if (created.length > 0) console.log(`Created ${created.join(", ")}.`);
    if (extended) console.log("Added what was missing to package.json.");
    if (kept.length > 0) console.log(`Left alone: ${kept.join(", ")}.`);
    for (const note of notes) console.log(note);
    if (canGenerate) await generateFirst();
    console.log(`\nNext:\n  npm install\n  ${devCommand}`);
    return 0;
  },
};
