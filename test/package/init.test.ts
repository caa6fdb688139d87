import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { succeed } from "../support/compile.js";
import { startProgram } from "../support/running-command.js";
import { clone, scratch, sources } from "./package-sources.js";

const quick = ["--prefer-offline", "--no-audit", "--no-fund"];
const anyPort = ["--urls", "http://127.0.0.1:0"];

const throughNpx = (folder, source) =>
  succeed(folder, "npm", "exec", "--yes", ...quick, "--package", source, "--", "swytch", "init");

async function afterInstall(folder, source) {
  await succeed(folder, "npm", "install", "--prefix", ".", ...quick, source);
  await succeed(folder, "npm", "exec", "--no", "--", "swytch", "init");
}

async function inCommonJs(folder, source) {
  writeFileSync(join(folder, "package.json"), '{ "name": "old", "type": "commonjs" }');
  await afterInstall(folder, source);
}

async function firstNote(server) {
  const [, url] = await server.next(/Listening at (\S+)\. /);
  return (await (await fetch(`${url}/notes/1`)).json()).text;
}

test.each([
  ["npx with a tarball", throughNpx, sources.tarball, /^file:\.\.\/swytch-.*\.tgz$/],
  ["npx with a git URL", throughNpx, sources.git, /^git\+file:/],
  ["an installed tarball", afterInstall, sources.tarball, /^file:.*\.tgz$/],
  ["a tarball in a CommonJS project", inCommonJs, sources.tarball, /^file:.*\.tgz$/],
  ["a linked folder", afterInstall, () => clone, /^file:\.\.\/clone$/],
])("init from %s gives a project to edit, build and start", async (name, init, source, specifier) => {
  const folder = join(scratch, name);
  mkdirSync(folder);
  await init(folder, await source());
  expect(JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).dependencies.swytch).toMatch(specifier);
  await succeed(folder, "npm", "install", ...quick);

  const dev = startProgram(folder, ["node_modules/.bin/swytch", "dev", "--", ...anyPort]);
  onTestFinished(() => dev.stop());
  expect(await firstNote(dev)).toMatch(/^Add a route/);
  const handlers = join(folder, "app/actions/notes.ts");
  writeFileSync(handlers, readFileSync(handlers, "utf8").replace("Add a route", "Edited"));
  expect(await firstNote(dev)).toMatch(/^Edited/);
  await dev.stop();

  await succeed(folder, "npm", "run", "build");
  await succeed(folder, "npm", "prune", "--omit=dev", ...quick);
  expect(existsSync(join(folder, "node_modules/typescript"))).toBe(false);
  const { scripts } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const server = startProgram(folder, [...scripts.start.split(" ").slice(1), ...anyPort]);
  onTestFinished(() => server.stop());
  expect(await firstNote(server)).toMatch(/^Edited/);
});
