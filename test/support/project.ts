import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { generate } from "swytch/generator";

export const repository = fileURLToPath(new URL("../..", import.meta.url));

const folders = [];

export function removeProjects() {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

/** A user's project in a scratch folder. It lies inside the checkout, so that it finds zod. */
export function createProject(files = {}) {
  mkdirSync(join(repository, "test/.tmp"), { recursive: true });
  const root = mkdtempSync(join(repository, "test/.tmp/project-"));
  folders.push(root);
  const path = (name) => join(root, name);
  const project = {
    root,
    path,
    write(more) {
      for (const [name, content] of Object.entries(more)) {
        mkdirSync(dirname(path(name)), { recursive: true });
        writeFileSync(path(name), content);
      }
    },
    read: (name) => readFileSync(path(name), "utf8"),
    bytes: (name) => readFileSync(path(name)),
    /** Every file's text, by its path. */
    snapshot() {
      const names = readdirSync(root, { recursive: true }).filter((name) => statSync(path(name)).isFile());
      return Object.fromEntries(names.sort().map((name) => [name, project.read(name)]));
    },
    generate: (options = {}) => generate({ cwd: root, ...options }),
    document: (name = "openapi.json") => JSON.parse(project.read(`generated/${name}`)),
    import: (name) => import(/* @vite-ignore */ path(name)),
  };
  project.write(files);
  return project;
}

/** A project whose spec is an object of the test's, so that its schemas can be written as code. */
export function projectOf(spec) {
  globalThis.specsUnderTest ??= [];
  const index = globalThis.specsUnderTest.push(spec) - 1;
  return createProject({ "spec/index.ts": `export default globalThis.specsUnderTest[${index}];\n` });
}

/** A spec file with `routes`, given as source text, and every name of the contract in scope. */
export function specSource(routes, before = "", options = "") {
  return `import * as contract from "swytch/contract";
import { z } from "zod";
const { api, ${contractNames.filter((name) => new RegExp(`\\b${name}\\b`).test(routes + before + options)).join(", ")} } = contract;
${before}
export default api({ title: "Test", version: "1.0.0", ${options} routes: {
${routes}
} });
`;
}

const contractNames = Object.keys(await import("swytch/contract")).filter((name) => name !== "api");

/** The faults that stop a project's generation. */
export async function faultsOf(project, options) {
  const error = await project.generate(options).then(
    () => new Error("The spec was accepted"),
    (thrown) => thrown,
  );
  if (!error.faults) throw error;
  return error.faults;
}
