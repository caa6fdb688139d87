import { type Command, specFlag } from "./command.js";

export const docs: Command = {
  about: "Write the API's docs as a static site",
  flags: {
    spec: specFlag,
    out: { placeholder: "DIR", about: "Where the site goes (default: site)" },
    "no-actors": { about: "Leave out the section on actors" },
  },
  async run({ text, has }) {
    const [{ readSpec }, { writeDocsSite }] = [await import("../project.js"), await import("../publish/docs-site.js")];
    const out = text("out") ?? "site";
    writeDocsSite(await readSpec({ spec: text("spec") }), out, !has("no-actors"));
    console.log(`Wrote the docs to ${out}. Open its index.html, or upload the folder as it is.`);
    return 0;
  },
};
