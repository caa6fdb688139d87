import { afterAll } from "vitest";
import { removeProjects } from "./project.js";
import { stopApps } from "./serve.js";

afterAll(async () => {
  await stopApps();
  removeProjects();
});
