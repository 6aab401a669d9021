// The picture in the README.

import { join } from "node:path";

import { chromium } from "@playwright/test";

import { launchOptions } from "../support/chromium.ts";
import { Playground } from "../support/playground.ts";
import { ROOT, Site } from "../support/site.ts";

const site = await new Site(true).start();
const browser = await chromium.launch(launchOptions);
const page = await browser.newPage({ viewport: { width: 1440, height: 860 }, deviceScaleFactor: 1.5, reducedMotion: "reduce" });
const melon = new Playground(page, site.url);
await melon.open();
await melon.button("Solve").click();
await melon.tab("Step through");
await melon.part("stage").waitFor();
await page.getByRole("slider").fill("12");
await melon.part("cpa").first().waitFor();
await page.getByRole("slider").blur();
await page.screenshot({ path: join(ROOT, "docs/screenshot.png") });
await browser.close();
site.stop();
