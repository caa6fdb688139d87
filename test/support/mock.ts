import { api } from "swytch/contract";
import { createMockApp } from "../../generator/mock/mock-app.js";
import { readSpec } from "../../generator/project.js";
import { projectOf } from "./project.js";
import { listen, send } from "./serve.js";

/** Mocks `routes` (or a whole `api()`), and gives its SDK and document. `withSeed` starts another mock of it. */
export async function serveMock(routes, clientOptions = {}) {
  const project = projectOf(routes.kind === "api" ? routes : api({ title: "Test", version: "1.0.0", routes }));
  await project.generate({ app: false });
  const checked = await readSpec({ cwd: project.root });
  const withSeed = async (seed) => {
    const url = await listen(createMockApp(checked, seed, { logger: false }));
    return { url, send: (path, init) => send(url, path, init) };
  };
  const served = await withSeed("1");
  const { createClient } = await project.import("generated/client/index.ts");
  const client = createClient({ baseUrl: served.url, ...clientOptions });
  return { ...served, withSeed, client, document: project.document() };
}
