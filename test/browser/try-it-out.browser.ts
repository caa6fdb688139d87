// The docs page builds its requests from the document alone, so it shows whether the server takes what that describes.
import { form, route } from "swytch/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { generated, serveApp } from "../support/serve.js";
import { launch } from "./chromium.js";

const open = await launch();

const Spot = z.object({ x: z.int() });
const shown = (schema, example) => schema.meta({ example });
const fields = {
  caption: shown(z.string(), "a, b & é"),
  spot: shown(Spot, { x: 1 }),
  sizes: shown(z.array(z.int()).min(1), [1, 2]),
  tags: shown(z.array(z.string()).min(1), ["a,b", "c"]),
};
const values = { caption: "a, b & é", spot: { x: 1 }, sizes: [1, 2], tags: ["a,b", "c"] };
const spots = [{ x: 2 }, { x: 3 }];

test.each([
  ["a query", "query", z.object(fields), values],
  ["headers", "headers", z.object({ sizes: fields.sizes }), { sizes: [1, 2] }],
  ["a form", "body", form(z.object(fields)), values],
  [
    "an upload",
    "body",
    z.object({ ...fields, file: z.file(), spots: shown(z.array(Spot).min(1), spots) }),
    { ...values, file: ["a.csv", "text/csv", "é"], spots },
  ],
])("the docs page sends %s as the server reads it", async (_name, source, schema, expected) => {
  const project = await generated({
    send: route({ method: "POST", path: "/send", [source]: schema, responses: { 204: null } }),
  });
  const { addActions } = await project.import("generated/server/index.ts");
  let seen;
  const send = async (ctx) => {
    const { file } = ctx[source];
    seen = { ...ctx[source], ...(file && { file: [file.name, file.type, await file.text()] }) };
  };
  const { url } = await serveApp((app) => {
    app.mapDocs({ folder: project.path("generated") });
    addActions(app, { send });
  });
  const { page, faults } = await open(`${url}/docs`, url);
  await page.locator(".opblock-summary-control").click();
  await page.getByRole("button", { name: "Try it out" }).click();
  if (expected.file) {
    const file = { name: "a.csv", mimeType: "text/csv", buffer: Buffer.from("é") };
    await page.locator("input[type=file]").setInputFiles(file);
  }
  await page.getByRole("button", { name: "Execute" }).click();
  expect(await page.locator(".live-responses-table tbody").textContent()).toMatch(/^204/);
  expect(seen).toEqual(expected);
  expect(faults).toEqual([]);
});
