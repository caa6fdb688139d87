// A user's project and queue as a release left them. If this fails, fix the product: never edit the folder.
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { getConstructionPlans } from "pg-boss";
import postgres from "postgres";
import { describe, expect, test } from "vitest";
import { compile, run, swytch } from "../support/compile.js";
import { createDatabase } from "../support/postgres.js";
import { createProject, repository } from "../support/project.js";

const folder = join(repository, "test/frozen");

describe.each(readdirSync(folder).filter((name) => name.startsWith("release-")))("%s", (release) => {
  test.each(["as it is", "after regenerating"])("compiles and runs %s", async (when) => {
    const project = createProject({ "package.json": '{ "type": "module" }' });
    cpSync(join(folder, release), project.root, { recursive: true });
    mkdirSync(project.path("node_modules"));
    symlinkSync(repository, project.path("node_modules/swytch"), "junction");
    if (when === "after regenerating") {
      const { code, stdout, stderr } = await swytch(project, "gen", "--spec", "spec/index.ts", "--out", "generated");
      expect({ code, stderr, addsStubs: stdout.includes("to fill in") }).toEqual({
        code: 0,
        stderr: "",
        addsStubs: false,
      });
    }
    expect(await compile(project, { include: ["main.ts"], noEmit: false, rootDir: ".", outDir: "out" })).toEqual([]);

    const url = await createDatabase();
    const sql = postgres(url, { max: 1, onnotice() {} });
    await sql.unsafe(getConstructionPlans("swytch_actors"));
    await sql.unsafe(project.read("stored.sql")).finally(() => sql.end());
    const outcome = await run(process.execPath, ["out/main.js"], { cwd: project.root, env: { DATABASE_URL: url } });
    expect(outcome).toEqual({ code: 0, stdout: "passed\n", stderr: "" });
  });
});
