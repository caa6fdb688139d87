import { join } from "node:path";
import { pathToFileURL } from "node:url";
import helmet from "helmet";
import { expect, test } from "vitest";
import { createApp } from "../../app/app.js";
import { createClient } from "../../generated/client/index.js";
import { swytch } from "../support/compile.js";
import { createProject, specSource } from "../support/project.js";
import { listen, serveApp } from "../support/serve.js";
import { launch } from "./chromium.js";

const open = await launch();
const clip = { x: 0, y: 0, width: 1100, height: 1240 };
const keepScreenshot = (page, name) =>
  process.env.SCREENSHOTS &&
  page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true, clip });

test("the served docs authorize, run a call and show its SDK form, under a strict content policy", async () => {
  const app = createApp({ databaseFile: ":memory:" }, { logger: false });
  const url = await listen(
    app.use(helmet({ contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } })),
  );
  const body = { name: "ann", password: "correct horse" };
  const { token } = await createClient({ baseUrl: url }).accounts.register({ body });
  const { page, faults } = await open(`${url}/docs`, url);

  await page.getByRole("button", { name: "Authorize", exact: true }).click();
  await page.locator(".auth-container input").fill(token);
  await page.getByRole("button", { name: "Apply credentials" }).click();
  await page.getByRole("button", { name: "Close", exact: true }).last().click();
  await page.getByText("Add a todo", { exact: true }).click();
  expect(await page.locator(".sdk-call pre").textContent()).toContain("await client.todos.create({ body: { title:");
  await keepScreenshot(page, "served");
  await page.getByRole("button", { name: "Try it out" }).click();
  await page.getByRole("button", { name: "Execute" }).click();
  expect(await page.locator(".live-responses-table tbody .response-col_status").textContent()).toBe("201");
  await keepScreenshot(page, "tried");

  const { items } = await createClient({ baseUrl: url, auth: { user: token } }).todos.list();
  expect(items).toMatchObject([{ title: "Water the plants" }]);
  expect(await page.locator("#actors").textContent()).toContain("importer");
  expect(faults).toEqual([]);
});

const markup = '</script><b id="injected">é</b>';
const project = createProject({
  "spec/index.ts": specSource(
    `v1: group({ prefix: "/v1", version: "v1" }, { old: ping }), v2: group({ prefix: "/v2", version: "v2" }, { fresh: ping })`,
    `const ping = route({ method: "GET", path: "/ping", summary: ${JSON.stringify(markup)}, responses: { 204: null } });`,
    `actors: { mail: actor({ description: ${JSON.stringify(markup)}, messages: { send: { payload: z.string() } } }) },`,
  ),
});
expect(await swytch(project, "docs", "--out", "site")).toMatchObject({ code: 0 });
const { url: host } = await serveApp((app) =>
  app.mapGet("/team/repo/{*file}", (ctx) =>
    ctx.toFile(ctx.pathParams.file || "index.html", { root: project.path("site") }),
  ),
);

test.each([
  ["from disk", `${pathToFileURL(project.path("site"))}/`, "index.html"],
  ["under a sub-path", `${host}/team/repo/`, ""],
])("the static site works %s, with no outside request", async (_, base, file) => {
  const { page, faults } = await open(base + file, base);
  const paths = () => page.locator(".opblock-summary-path").evaluateAll((all) => all.map((each) => each.dataset.path));
  await expect.poll(paths, { timeout: 20_000 }).toEqual(["/v1/ping", "/v2/ping"]);
  await Promise.all([page.waitForURL(/version=v2/), page.getByLabel("Version").selectOption("v2")]);
  await expect.poll(paths, { timeout: 20_000 }).toEqual(["/v2/ping"]);
  await page.locator(".opblock-summary-control").click();
  expect(await page.locator(".sdk-call pre").textContent()).toBe("await client.v2.fresh();");
  expect(await page.locator("#download").getAttribute("href")).toBe(`${base}openapi.v2.json`);
  expect(await page.locator("#actors").textContent()).toContain(markup);
  expect(await page.locator("#injected").count()).toBe(0);
  await keepScreenshot(page, "static");
  expect(faults).toEqual([]);
});
