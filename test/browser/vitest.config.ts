import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// Apart from `npm test`, because it needs Chromium.
export default defineConfig({
  resolve: base.resolve,
  test: { include: ["test/browser/*.browser.ts"], setupFiles: base.test?.setupFiles, testTimeout: 60_000 },
});
