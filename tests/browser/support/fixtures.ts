import { test as base, expect } from "@playwright/test";

import { Playground } from "./playground.ts";
import { Site } from "./site.ts";

export { expect };

export const test = base.extend<{ isolated: boolean; site: Site; melon: Playground }>({
  isolated: [true, { option: true }],
  site: async ({ isolated }, use) => {
    const site = await new Site(isolated).start();
    await use(site);
    site.stop();
  },
  // Every test also checks that the page neither fails nor talks to another site.
  melon: async ({ page, context, site }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(String(error)));
    page.on("console", (message) => /panicked|Content Security/.test(message.text()) && faults.push(message.text()));
    context.on("request", (request) => /^https?:\/\/(?!127\.0\.0\.1:)/.test(request.url()) && faults.push(request.url()));
    await use(new Playground(page, site.url));
    expect(faults).toEqual([]);
  },
});
