import { defineConfig } from "@playwright/test";

import { chromiumOptions } from "./tests/support/browser.js";

// Tests wait for conditions. The limits are only there to end a run that hangs.
export default defineConfig({
  testDir: "tests",
  globalSetup: "./tests/support/setup.ts",
  workers: 2,
  fullyParallel: true,
  forbidOnly: true,
  reporter: "list",
  timeout: 240_000,
  expect: { timeout: 90_000 },
  use: { launchOptions: chromiumOptions(), viewport: { width: 640, height: 480 } },
});
