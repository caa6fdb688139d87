import { build } from "esbuild";
import { expect, test } from "vitest";
import { createApp } from "../../app/app.js";
import { repository } from "../support/project.js";
import { listen } from "../support/serve.js";
import { launch } from "./chromium.js";

const contents = `import { ApiError, createClient } from "./generated/client/index.ts";
export async function tour(name) {
  let token;
  const { accounts, todos } = createClient({ baseUrl: location.origin, auth: { user: () => token } });
  const refused = await todos.list().catch((error) => error instanceof ApiError && error.status);
  ({ token } = await accounts.register({ body: { name, password: "correct horse" } }));
  const changes = await todos.watch();
  for (const title of ["a", "b", "é"]) await todos.create({ body: { title, due: new Date(0) } });
  const listed = [];
  for await (const todo of todos.list.all({ query: { limit: 2 } })) listed.push(todo.title + todo.due.getTime());
  let heard;
  for await (heard of changes) break;
  const file = await todos.export();
  return { refused, listed, heard: heard.data.title, exported: (await file.text()).includes("é") };
}
if (!globalThis.document) tour("worker").then(postMessage, (error) => postMessage(String(error)));`;

test("the bundled SDK calls the sample from a page and from a worker", async () => {
  const options = { bundle: true, minify: true, write: false, globalName: "bundled" };
  const [{ text }] = (await build({ ...options, stdin: { contents, resolveDir: repository } })).outputFiles;
  const app = createApp({ databaseFile: ":memory:" }, { logger: false });
  app.mapGet("/bundle.js", (ctx) => ctx.toText(text, { mediaType: "text/javascript" }));
  const url = await listen(app);
  const { page, faults } = await (await launch())(url, url);
  await page.addScriptTag({ url: "/bundle.js" });

  const expected = { refused: 401, listed: ["a0", "b0", "é0"], heard: "a", exported: true };
  expect(await page.evaluate('bundled.tour("page")')).toEqual(expected);
  const inWorker = 'new Promise((resolve) => { new Worker("/bundle.js").onmessage = ({ data }) => resolve(data); })';
  expect(await page.evaluate(inWorker)).toEqual(expected);
  expect(faults).toEqual([]);
});
