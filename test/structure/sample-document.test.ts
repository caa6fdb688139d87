import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, test } from "vitest";
import { repository } from "../support/project.js";

test.each(["openapi.json", "openapi.yaml"])("an independent validator accepts the sample's %s", async (name) => {
  const validator = new Validator();
  expect(await validator.validate(readFileSync(join(repository, "generated", name), "utf8"))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");
});
