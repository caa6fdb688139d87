import { type Command, listed, specFlag } from "./command.js";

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
    const others = writeDocsSite(await readSpec({ spec: text("spec") }), out, !has("no-actors"));
    console.log(
      others.length === 0
        ? `Wrote the docs to ${out}. Open its index.html, or upload the folder as it is.`
        : `Wrote the docs to ${out}. Uploading that folder would also publish ${listed(others)}.`,
    );
    return 0;
  },
};
