import { type Command, specFlag } from "./command.js";

export const sdk: Command = {
  about: "Write the client SDK as a package that is ready to publish",
  flags: {
    spec: specFlag,
    out: { placeholder: "DIR", about: "Where the package goes (default: sdk)" },
    name: { placeholder: "NAME", about: "The package's name (default: from the API's title)" },
    "package-version": { placeholder: "VERSION", about: "The package's version (default: the API's)" },
  },
  async run({ text }) {
    const [{ readSpec }, { writeSdkPackage }] = [
      await import("../project.js"),
      await import("../publish/sdk-package.js"),
    ];
    const out = text("out") ?? "sdk";
    const named = { name: text("name"), version: text("package-version") };
    const written = writeSdkPackage(await readSpec({ spec: text("spec") }), out, named);
    console.log(`Wrote ${written} to ${out}. Publish it from there with npm publish.`);
    return 0;
  },
};
