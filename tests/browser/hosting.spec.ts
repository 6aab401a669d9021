import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";

import { expect, test } from "./support/fixtures.ts";
import { maxCut } from "./support/models.ts";
import { fragment, Playground } from "./support/playground.ts";
import { DIST, MELON } from "./support/site.ts";

test.describe("on a host that sets no headers", () => {
  test.use({ isolated: false });

  test("the service worker brings threads, within the download budget", async ({ melon, page, site }) => {
    await melon.open("#example=map-colouring");
    await melon.expectStatus("optimal", 1);
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
    await expect(page.getByLabel("Threads")).toBeVisible();
    expect(site.gzipped()).toBeLessThan(3_000_000);
  });

  test("the page works offline after one visit", async ({ melon, page, site }) => {
    await melon.open();
    site.stop();
    await (await page.context().newCDPSession(page)).send("Network.clearBrowserCache");
    await page.goto("about:blank");
    await melon.open("#example=map-colouring");
    await expect(page.getByLabel("Threads")).toBeVisible();
  });

  test("the next visit gets a new version, and keeps that one for offline use", async ({ melon, page, site }, info) => {
    await melon.open();
    const old = fs.readdirSync(DIST).find((name) => name.startsWith("assets-")) ?? "";
    site.folder = info.outputPath("release");
    fs.cpSync(DIST, site.folder, { recursive: true });
    fs.renameSync(join(site.folder, old), join(site.folder, "assets-next"));
    for (const file of ["index.html", "sw.js", "assets-next/glue.js"].map((name) => join(site.folder, name))) {
      fs.writeFileSync(file, fs.readFileSync(file, "utf8").replaceAll(old, "assets-next").replace("Melon finds", "Melon 2 finds"));
    }
    await page.reload();
    await expect(page.getByText("Melon 2 finds")).toBeVisible();
    const isStored = async () => {
      const pages = await Promise.all((await caches.keys()).map((cacheName) => caches.match("./", { cacheName })));
      return (await Promise.all(pages.map((page) => page?.text()))).some((html) => html?.includes("assets-next"));
    };
    await expect.poll(() => page.evaluate(isStored)).toBe(true);
    site.stop();
    await page.reload();
    await melon.expectStatus("optimal", 4.7);
    await expect(page.getByText("Melon 2 finds")).toBeVisible();
  });

  test("without a service worker it runs on one thread, and says so", async ({ melon, page }) => {
    await page.addInitScript(() => delete (Navigator.prototype as { serviceWorker?: unknown }).serviceWorker);
    await melon.open();
    await melon.expectStatus("optimal", 4.7);
    await expect(melon.part("one-thread")).toContainText("one thread");
    await expect(melon.part("threads")).toHaveText("1");
    await expect(melon.button(/Solve natively/)).toHaveCount(0);
  });
});

test("under melon serve the page asks for the token, solves natively, and can stop that", async ({ page }) => {
  const words = ["serve", "--port", "0", "--playground", DIST, "--token", "right"];
  const server = spawn(MELON, words, { stdio: ["ignore", "pipe", "ignore"] });
  // A wrong answer, then the right one. The page must not ask a third time.
  const tokens = ["wrong", "right"];
  page.on("dialog", (dialog) => void dialog.accept(tokens.shift() ?? "asked again"));
  try {
    const [line] = await once(server.stdout, "data");
    const melon = new Playground(page, `${/http:\/\/[\d.:]+/.exec(String(line))?.[0]}/`);
    const native = melon.button("Solve natively with HiGHS");
    await melon.open(fragment({ model: "p(t)\nq(t)\n2 p(A)\n2 p(x) => q(x)\n0.5 !q(x)", query: "p" }));
    await native.click();
    await expect(melon.part("notice")).toContainText("needs its token");
    await native.click();
    await expect(melon.part("statement")).toContainText("Solved natively with HiGHS");
    await melon.expectStatus("optimal", 0.5);
    // q(A) is outside the query, and must still have come back from the server.
    await expect(melon.part("formulas").locator("tbody td:last-child")).toHaveText(["0", "0", "0.5"]);

    await melon.open("#lesson=hard", "infeasible");
    await native.click();
    await expect(melon.part("statement")).toContainText(/no world obeys.*natively/);

    await melon.open(fragment(maxCut(200)), "solving");
    await Promise.all([page.waitForResponse(/solve\/stream/), native.click()]);
    await expect(melon.part("cost")).toHaveText(/^\d/);
    await melon.button("Stop").click();
    await melon.expectStatus("feasible");
    await expect(melon.part("statement")).toContainText("natively");
  } finally {
    server.kill();
  }
});

test.describe("on a page that is not isolated", () => {
  test.use({ isolated: false, serviceWorkers: "block" });

  test("nothing needs Atomics.waitAsync", async ({ melon, context }) => {
    await context.route(/\/(boot|solver)\.js$/, async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, body: `delete Atomics.waitAsync;${await response.text()}` });
    });
    await melon.open("?embed#lesson=worlds");
    await melon.append("Model", "5 !rain(d)");
    await expect(melon.part("exercise")).toHaveText("Solved");
  });
});

test.describe("when a worker hangs", () => {
  test.use({ serviceWorkers: "block" });

  test("the pool is started again", async ({ melon, page }) => {
    await page.addInitScript(() => {
      let hasHung = false;
      const post = Worker.prototype.postMessage as (this: Worker, ...words: unknown[]) => void;
      Worker.prototype.postMessage = function (this: Worker, message: { threads?: number }, ...rest: unknown[]) {
        if (hasHung || !message.threads) post.call(this, message, ...rest);
        else hasHung = true;
      };
    });
    await melon.open();
    await expect(page.getByLabel("Threads")).toBeVisible();
  });
});

test("the language reference is not part of the first answer, and a panic would name its file", async ({ melon, page }) => {
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  await melon.open();
  expect(requests.filter((url) => url.endsWith("reference.html"))).toEqual([]);
  const assets = fs.readdirSync(DIST).find((name) => name.startsWith("assets-")) ?? "";
  expect(fs.readFileSync(join(DIST, assets, "worker_bg.wasm")).includes("core/src/relational/")).toBe(true);
});
