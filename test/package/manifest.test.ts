import { join } from "node:path";
import { expect, test } from "vitest";
import { succeed } from "../support/compile.js";
import { repository } from "../support/project.js";
import { scratch, sources } from "./package-sources.js";

const tool = (name) => join(repository, "node_modules/.bin", name);

test("publint and arethetypeswrong pass the package", async () => {
  const tarball = await sources.tarball();
  expect(await succeed(scratch, tool("publint"), "--strict", tarball)).toContain("All good");
  // The package is ESM. CommonJS loads it through Node's own require of ES modules, which install.test.ts covers.
  expect(await succeed(scratch, tool("attw"), "--no-definitely-typed", "--profile", "esm-only", tarball)).toContain(
    "swytch/testing",
  );
});
