import { isIPv6 } from "node:net";
import { type Command, count, specFlag, UsageError } from "./command.js";

function originOf(host: string, port: string): string {
  if (!/^\d+$/.test(port) || Number(port) > 65535)
    throw new UsageError(`--port takes a number from 0 to 65535, not ${JSON.stringify(port)}.`);
  const bare = host.replace(/^\[(.*)\]$/, "$1");
  const origin = `http://${isIPv6(bare) ? `[${bare}]` : host}:${port}`;
  if ((isIPv6(bare) || /^[\w.-]+$/.test(host)) && URL.canParse(origin)) return origin;
  throw new UsageError(`--host takes a name or an address such as 127.0.0.1, not ${JSON.stringify(host)}.`);
}

function listenFailure(origin: string, cause: Error): string {
  const code = "code" in cause ? cause.code : undefined;
  const reason = code === "EADDRINUSE" ? "the port is in use" : cause.message;
  const isAboutPort = code === "EADDRINUSE" || code === "EACCES";
  const remedy = isAboutPort
    ? "Choose another with --port; 0 takes any free one."
    : "Give --host an address of this machine.";
  return `Cannot listen on ${origin}: ${reason}.\n  ${remedy}`;
}

export const mock: Command = {
  about: "Serve the spec with examples and made-up data, without handlers",
  flags: {
    spec: specFlag,
    port: { placeholder: "PORT", about: "The port, or 0 for any free one (default: 4010)" },
    host: { placeholder: "HOST", about: "The address to listen on (default: 127.0.0.1)" },
    seed: { placeholder: "TEXT", about: "Another seed gives other data (default: 1)" },
  },
  async run({ text }) {
    const origin = originOf(text("host") ?? "127.0.0.1", text("port") ?? "4010");
    const [{ readSpec }, { createMockApp }] = await Promise.all([
      import("../project.js"),
      import("../mock/mock-app.js"),
    ]);
    const checked = await readSpec({ spec: text("spec") });
    const app = createMockApp(checked, text("seed") ?? "1");
    try {
      const { url } = await app.listen(origin);
      console.log(
        `Mocking ${count(checked.model.operations.length, "route")} of ${checked.model.info.title} at ${url}`,
      );
      // The open socket keeps the process running, and there is nothing to save when a signal ends it.
      return 0;
    } catch (error) {
      if (!(error instanceof Error && error.cause instanceof Error && "syscall" in error.cause)) throw error;
      console.error(listenFailure(origin, error.cause));
      await app.stop();
      return 1;
    }
  },
};
