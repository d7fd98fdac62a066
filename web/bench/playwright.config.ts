import { defineConfig } from "@playwright/test";

import tests from "../playwright.config.js";

export default defineConfig({
  ...tests,
  testDir: ".",
  testMatch: "*.bench.ts",
  globalSetup: "../tests/support/setup.ts",
  outputDir: "../test-results",
  workers: 1,
  use: { ...tests.use, viewport: { width: 640, height: 360 } },
});
