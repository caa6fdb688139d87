import { defineConfig, mergeConfig } from "vitest/config";
import base from "../../vitest.config.js";

// Apart from `npm test`, because the messages of a killed process stay claimed for ten seconds.
export default mergeConfig(
  { ...base, test: {} },
  defineConfig({
    test: {
      include: ["test/chaos/*.chaos.ts"],
      globalSetup: base.test?.globalSetup,
      setupFiles: base.test?.setupFiles,
      testTimeout: 240_000,
      hookTimeout: 120_000,
    },
  }),
);
