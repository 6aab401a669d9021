import { defineConfig } from "@playwright/test";

import { launchOptions } from "./support/chromium.ts";

// Nothing is timed, so the limits only have to catch a hang on a loaded machine.
export default defineConfig({
  timeout: 600_000,
  expect: { timeout: 90_000 },
  workers: 1,
  forbidOnly: true,
  reporter: "list",
  outputDir: "../../target/browser-tests",
  use: { launchOptions, viewport: { width: 1440, height: 900 }, screenshot: "only-on-failure" },
});
