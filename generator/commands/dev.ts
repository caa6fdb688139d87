import type { Command } from "./command.js";
import { generationFlags, generationOptions, printOutcome } from "./gen.js";

export const dev: Command = {
  about: "Generate and run the server, and do both again after each edit. Words after -- go to the server",
  flags: { ...generationFlags, main: { placeholder: "FILE", about: "The server's entry file (default: app/main.ts)" } },
  passesOn: true,
  advise: (word) =>
    ["--port", "-p", "--host", "--urls"].includes(word)
      ? "The server chooses its address: swytch dev -- --urls http://127.0.0.1:3000"
      : undefined,
  async run(invocation) {
    const { develop } = await import("../watch/develop.js");
    const options = generationOptions(invocation);
    const app = invocation.text("app") ?? "app";
    const server = { app, main: invocation.text("main") ?? `${app}/main.ts`, words: invocation.passedOn };
    return develop(options, server, (outcome) => printOutcome(outcome, options.out));
  },
};
