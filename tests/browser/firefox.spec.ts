// The main flows in the system's Firefox. Playwright drives only its own build, so Puppeteer does it.

import { execFileSync } from "node:child_process";

import puppeteer, { type Page } from "puppeteer-core";

import { expect, test as base } from "./support/fixtures.ts";
import { HUGE } from "./support/models.ts";
import { fragment } from "./support/playground.ts";

const launch = (executablePath: string) => puppeteer.launch({ browser: "firefox", executablePath, defaultViewport: { width: 1440, height: 900 } });
const systemFirefox = () => process.env.FIREFOX ?? execFileSync("sh", ["-c", "command -v firefox-esr"], { encoding: "utf8" }).trim();

const test = base.extend<{ firefox: Page }>({
  firefox: async ({ site }, use) => {
    const browser = await launch(systemFirefox());
    const page = await browser.newPage();
    await visit(page, site.url);
    await expectText(page, "cost", "4.7");
    await use(page);
    await browser.close();
  },
});

/** The page may reload itself, which Puppeteer's own navigation does not survive. */
async function visit(page: Page, url: string): Promise<void> {
  await page.goto("about:blank");
  await page.evaluate((url) => void setTimeout(() => location.assign(url)), url);
}

async function expectText(page: Page, id: string, text: string): Promise<void> {
  await expect.poll(() => page.$eval(`[data-testid=${id}]`, (part) => part.textContent).catch(() => "")).toContain(text);
}

async function typeEvidence(page: Page, text: string): Promise<void> {
  await page.focus("[aria-label=Evidence]");
  await page.keyboard.type(text);
}

test("Firefox solves as one types, and opens the link that it shares", async ({ firefox }) => {
  await typeEvidence(firefox, "smokes(Zelda) ");
  await firefox.keyboard.press("Enter");
  await expectText(firefox, "cost", "5.6");
  await expectText(firefox, "marginals", "exact");
  await firefox.click("button.share");
  const link = await firefox.waitForSelector(".copyable input");
  await visit(firefox, (await link?.evaluate((input) => input.value)) ?? "");
  await expectText(firefox, "cost", "5.6");
});

test.describe("on a host that sets no headers", () => {
  test.use({ isolated: false });

  test("Firefox gets threads, and then works offline", async ({ firefox, site }) => {
    expect(await firefox.evaluate(() => crossOriginIsolated)).toBe(true);
    const groups = Array.from({ length: 12_000 }, (_, n) => `p(A${n})\nnext(A${n}, B${n})`).join("\n");
    await firefox.evaluate((evidence) => {
      const input = document.querySelector("[type=file]") as HTMLInputElement;
      const transfer = new DataTransfer();
      transfer.items.add(new File(["*next(t, t)\np(t)\n2 next(x, y), p(x) => p(y)\n0.5 !p(x)"], "prog.mln"));
      transfer.items.add(new File([evidence], "evidence.db"));
      input.files = transfer.files;
      input.dispatchEvent(new Event("change", { bubbles: true }));
    }, groups);
    await expectText(firefox, "cost", "12000");
    await expect.poll(() => firefox.$eval("[data-testid=threads]", (part) => Number(part.textContent))).toBeGreaterThan(1);

    site.stop();
    await visit(firefox, `${site.url}#example=denoising`);
    await expectText(firefox, "cost", "21");
  });
});

test("Firefox says when the solver runs out of memory", async ({ firefox, site }) => {
  await firefox.evaluateOnNewDocument(() => Object.defineProperty(navigator, "deviceMemory", { value: 0.125 }));
  await visit(firefox, site.url + fragment(HUGE));
  await expectText(firefox, "notice", "ran out of memory");
});

test("Firefox 140, which has no Atomics.waitAsync, solves in an embed and on threads", async ({ site }) => {
  test.skip(!process.env.OLD_FIREFOX, "OLD_FIREFOX does not name a Firefox 140");
  const browser = await launch(process.env.OLD_FIREFOX ?? "");
  const page = await browser.newPage();
  await page.goto(new URL("/", site.url).href);
  expect(await page.evaluate(() => "waitAsync" in Atomics)).toBe(false);
  await page.evaluate((src) => void document.body.append(Object.assign(document.createElement("iframe"), { src, width: 900, height: 600 })), `${site.url}?embed#lesson=proof`);
  const shown = (id: string) => page.evaluate((id) => frames[0].document.querySelector(`[data-testid=${id}]`)?.textContent, id).catch(() => "");
  await expect.poll(() => shown("cost")).toBe("5");
  await expect.poll(() => shown("exercise")).toBe("Not yet");

  await visit(page, `${site.url}#example=smokers`);
  await expectText(page, "cost", "4.7");
  expect(await page.$("[data-testid=one-thread]")).toBeNull();
  await browser.close();
});
