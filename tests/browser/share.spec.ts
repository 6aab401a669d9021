import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { expect, test } from "./support/fixtures.ts";
import { maxCut, random } from "./support/models.ts";
import { fragment, Playground } from "./support/playground.ts";
import { MELON, ROOT } from "./support/site.ts";

test("a link carries text, settings and step to a fresh profile", async ({ melon, page, browser }) => {
  await melon.open();
  await melon.append("Evidence", "smokes(Zoë)");
  await page.getByLabel("CPA").uncheck();
  await melon.expectStatus("optimal", 5.6);
  await melon.tab("Step through");
  await page.getByRole("slider").and(page.locator(":not([max='0'])")).fill("8");
  const link = await melon.shareLink();

  const profile = await browser.newContext();
  const other = new Playground(await profile.newPage(), link);
  await other.open();
  await other.expectStatus("optimal", 5.6);
  await expect(other.page.getByLabel("CPA")).not.toBeChecked();
  await expect(other.part("step")).toContainText("Round 2");
  await expect(other.button("ILP rows")).toHaveAttribute("aria-current", "step");
  await profile.close();
});

test("the page and the command line read each other's links", async ({ melon }) => {
  const run = (...words: string[]) => execFileSync(MELON, words, { cwd: ROOT, encoding: "utf8", stdio: "pipe" });
  const link = run("link", "examples/map-colouring/model.mln", "examples/map-colouring/evidence.db", "--base", melon.url);
  await melon.page.goto(link.trim());
  await melon.expectStatus("optimal", 1);
  await melon.append("Evidence", "colour(Peru, Yellow)");
  await melon.expectStatus("optimal", 2);
  expect(JSON.parse(run("solve", await melon.shareLink(), "--json")).cost).toBe(2);
});

test("the frozen version 1 links open", async ({ melon }) => {
  for (const name of ["minimal", "everything"]) {
    await melon.page.goto(melon.url + new URL(readFileSync(join(ROOT, `tests/link/v1-${name}.url`), "utf8")).hash);
    await expect(melon.editor("Model")).toContainText(name === "minimal" ? "rain" : "cancer");
    await melon.expectStatus("optimal", 0.5);
  }
});

test("a link is solved under a time limit", async ({ melon }) => {
  await melon.open(fragment({ ...maxCut(200), time_limit: 1e6 }), "feasible");
  await expect(melon.part("statement")).toContainText("ends after 10 s");
});

test("a bad link gets a message and leaves the work alone", async ({ melon, page }) => {
  const good = fragment(maxCut(20));
  await melon.open(good.slice(0, -9), "ready");
  await expect(melon.part("notice")).toContainText("cut off");
  await melon.open("#example=smokers");
  for (const [address, message] of [
    [good.replace("v1", "v7"), "newer version"],
    [fragment({ model: " ".repeat(20e6) }), "unpacks to more than"],
    [`#v1.${"A".repeat(70_000)}`, "too large"],
    ["#example=nothing", "no such example"],
    ["#work=nothing", "not saved in this browser"],
  ]) {
    await page.goto(melon.url + address);
    await expect(melon.part("notice")).toContainText(message);
    await expect(melon.editor("Model")).toContainText("smokes");
  }
});

test("a model too large for a link is offered as a file, which opens again", async ({ melon }) => {
  const next = random(2);
  const evidence = Array.from({ length: 15_000 }, (_, n) => `p(C${n}x${next(1e9)})`).join("\n");
  await melon.open();
  await melon.drop({ "prog.mln": "*p(t)\nq(t)\n2 p(x) => q(x)\n1 !q(x)", "evidence.db": evidence });
  await melon.expectStatus("optimal", 15_000);
  await expect(melon.part("atom-count")).toContainText("100 of 15,000 atoms");
  await melon.button("Share").click();
  const file = await melon.download(melon.button("Download as a file"));
  await melon.open("#example=smokers");
  await melon.drop({ "model.melon": file });
  await melon.expectStatus("optimal", 15_000);
});

test("the embed code gives a compact page that works in a frame", async ({ melon, page, context }) => {
  await melon.open();
  await melon.button("Share").click();
  const code = await page.getByLabel("Embed in a course page").inputValue();
  const course = await context.newPage();
  await course.goto(new URL("/", melon.url).href);
  await course.setContent(code);
  const frame = course.frameLocator("iframe");
  await expect(frame.getByTestId("cost")).toHaveText("4.7");
  await expect(frame.getByRole("button", { name: "Lessons" })).toHaveCount(0);
  await expect(frame.getByRole("link", { name: "Open in the playground" })).toHaveAttribute("href", /melon\/#v1\./);
});
