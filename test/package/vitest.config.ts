import { defineConfig, mergeConfig } from "vitest/config";
import base from "../../vitest.config.js";

// Apart from `npm test`, because these tests install from the registry.
export default mergeConfig(
  { ...base, test: {} },
  defineConfig({ test: { include: ["test/package/*.test.ts"], testTimeout: 300_000, hookTimeout: 600_000 } }),
);
