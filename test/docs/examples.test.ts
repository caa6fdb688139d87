import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { compile } from "../support/compile.js";
import { createProject, repository } from "../support/project.js";

const pages = [
  "README.md",
  ...readdirSync(join(repository, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(repository, page), "utf8");

/** Each page is a project. A block whose first line is a comment with a path is that file. */
function filesOf(page) {
  return [...textOf(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], at) => [
    `${page}/${/^\/\/ (\S+\.ts)\n/.exec(code)?.[1] ?? `block-${at + 1}.ts`}`,
    code,
  ]);
}

test("every TypeScript example compiles, against what its page's spec generates", async () => {
  const files = Object.fromEntries(pages.flatMap(filesOf));
  expect(Object.keys(files).length).toBeGreaterThan(30);
  const project = createProject({ "package.json": '{ "type": "module" }', ...files });
  for (const page of pages)
    if (files[`${page}/spec/index.ts`]) await project.generate({ cwd: project.path(page), app: false });
  expect(await compile(project, { noUnusedLocals: false, noUnusedParameters: false })).toEqual([]);
});

test.each(pages)("the links of %s lead somewhere", (page) => {
  const anchorsOf = (target) =>
    [...textOf(target).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const prose = textOf(page).replace(/^```.*?^```|`[^`]*`/gms, "");
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(repository, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the README lists every page", () => {
  expect(pages.slice(1).filter((page) => !textOf("README.md").includes(`](${page})`))).toEqual([]);
});

test("the page on errors has each code of the runtime, and no other", () => {
  const sources = readdirSync(join(repository, "runtime"), { recursive: true }).filter((name) => name.endsWith(".ts"));
  const thrown = sources.flatMap((name) => textOf(`runtime/${name}`).match(/(?<=")SWYTCH_\w+(?=")/g) ?? []);
  expect(new Set(textOf("docs/errors.md").match(/(?<=^\| `)SWYTCH_\w+/gm))).toEqual(new Set(thrown));
});
