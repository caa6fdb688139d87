import { SwytchApp, service } from "swytch";
import { replace, startTestHost } from "swytch/testing";
import { expect, test } from "vitest";

const Clock = service("Clock");
function createApp() {
  const app = new SwytchApp().addSingleton(Clock, () => () => "now");
  app.addAction(
    "GET,POST",
    "/time",
    async (ctx) => `${ctx.get(Clock)()} ${ctx.queryParams.zone ?? (await ctx.readText())}`,
  );
  return app;
}

test("a test host serves the app with its services replaced, whatever host a URL names", async () => {
  const host = await startTestHost(createApp(), { services: [replace(Clock, () => "noon")] });
  const inputs = [
    "/time?zone=a",
    new URL("https://api.example.test/time?zone=b"),
    new Request("http://example.test/time", { method: "POST", body: "c" }),
  ];
  expect(await Promise.all(inputs.map(async (input) => (await host.fetch(input)).text()))).toEqual([
    "noon a",
    "noon b",
    "noon c",
  ]);
  await host[Symbol.asyncDispose]();
  await expect(host.fetch("/time")).rejects.toThrow("fetch failed");
});

test("a replacement that could have no effect is refused", async () => {
  await expect(startTestHost(createApp(), { services: [replace(service("Other"), 1)] })).rejects.toThrow(
    "Other is not registered",
  );
  const app = createApp();
  app.get(Clock);
  await expect(startTestHost(app, { services: [replace(Clock, 1)] })).rejects.toThrow("Clock has already been built");
});
