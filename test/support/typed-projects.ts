import { cpSync } from "node:fs";
import { join } from "node:path";
import { createProject, repository } from "./project.js";

/** The specs in test/types, generated with stubs, beside the code that uses them. Each is a folder of one project. */
export async function typedProjects(names, files = {}) {
  const project = createProject({ "package.json": '{ "type": "module" }', ...files });
  for (const name of ["exactly.ts", ...names])
    cpSync(join(repository, "test/types", name), project.path(name), { recursive: true });
  for (const name of names) await project.generate({ cwd: project.path(name) });
  return project;
}
