// One document, whatever order its files come in, and downloads that mean the same anywhere.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

import { solveDownloads } from "./support/downloads.ts";
import { expect, test } from "./support/fixtures.ts";
import { fragment } from "./support/playground.ts";
import { ROOT } from "./support/site.ts";

function fault(name: string): Record<string, string> {
  const folder = join(ROOT, "tests/faults", name);
  return Object.fromEntries(readdirSync(folder).map((file) => [file, readFileSync(join(folder, file), "utf8")]));
}

const MODEL = "*Wet(day)\n*Cold(day)\nRain(day)\n2 Wet(d) => Rain(d)\n0.25 !Rain(d)\n1 Cold(d) => !Rain(d)\n";

test("a model, a table and evidence give one cost in any order, and together", async ({ melon }) => {
  const files = fault("page-table-then-evidence");
  const [model, table, evidence] = ["model.mln", "friends.csv", "evidence.db"];
  const orders = [[model, table, evidence], [model, evidence, table], [table, model, evidence], [table, evidence, model], [evidence, table, model], [evidence, model, table]];
  for (const order of orders) {
    await melon.open("#new", "ready");
    for (const name of order) {
      await melon.drop({ [name]: files[name] });
      const signs = { [model]: melon.editor("Model"), [table]: melon.part("pieces"), [evidence]: melon.editor("Evidence") };
      await expect(signs[name]).toContainText(name === table ? table : "Cancer");
    }
    await melon.expectStatus("optimal", 3.95);
  }
  await melon.button("Remove friends.csv").click();
  await melon.expectStatus("optimal", 0.95);
});

test("files dropped together are not solved without their table, even with live solving off", async ({ melon, page }) => {
  await page.addInitScript(() => localStorage.setItem("melon.v1.live", "false"));
  await melon.open("#new", "ready");
  const costs = await page.evaluateHandle(() => {
    const [seen, cost] = [new Set<string>(), document.querySelector("[data-testid=cost]") as Element];
    const isSettled = () => document.querySelector("[data-testid=status]")?.textContent === "optimal";
    new MutationObserver(() => isSettled() && seen.add(cost.textContent ?? "")).observe(document.body, { subtree: true, characterData: true, childList: true });
    return seen;
  });
  await melon.drop(fault("page-table-then-evidence"));
  await melon.expectStatus("optimal", 3.95);
  expect(await costs.evaluate((seen) => [...seen].filter((cost) => cost !== "–"))).toEqual(["3.95"]);
});

test("Escape leaves out one table, and the others are still added", async ({ melon, page }) => {
  await melon.open(fragment({ model: MODEL }));
  await melon.drop({ "data.csv": "Mon\n", "other.csv": "Tue\n", "Wet.csv": "day\nMon\nTue\n" });
  for (const name of ["data.csv", "other.csv"]) {
    await expect(page.getByRole("dialog").getByRole("heading", { name })).toBeVisible();
    await page.keyboard.press("Escape");
  }
  await melon.expectStatus("optimal", 0.5);
  await expect(melon.part("pieces").getByRole("listitem")).toHaveText(["Wet.csv"]);
});

test("fixing the detected dialect, by typing or by choice, does not change the cost", async ({ melon, page }) => {
  await melon.open();
  await melon.drop(fault("page-dialect-lock"));
  await melon.expectStatus("optimal", 4.95);
  await expect(melon.atom("Cancer(Anna)")).toHaveCount(1);
  await melon.append("Model", "\n0.05 !Smokes(Anna)");
  await melon.expectStatus("optimal", 5);
  expect((await solveDownloads(melon)).cost).toBeCloseTo(5, 9);

  await melon.drop(fault("page-dialect-lock"));
  await melon.expectStatus("optimal", 4.95);
  await melon.button("More settings").click();
  await page.getByLabel("Dialect", { exact: true }).selectOption("Alchemy");
  await melon.button("Close").click();
  await melon.append("Model", "\n0.15 !Smokes(Anna)");
  await melon.expectStatus("optimal", 5.1);
});

test("downloads read back as they were meant, here and on the command line", async ({ melon }) => {
  const files = fault("page-download");
  await melon.open("#new", "ready");
  await melon.write("Model", files["model.mln"]);
  await melon.write("Evidence", files["evidence.db"]);
  await melon.expectStatus("optimal", 1.6);
  const { cost, texts } = await solveDownloads(melon);
  expect(cost).toBeCloseTo(1.6, 9);
  await melon.open("#example=smokers");
  await melon.drop(texts);
  await melon.expectStatus("optimal", 1.6);
  await expect(melon.part("dialect")).toHaveText("read as Tuffy");
});

test("evidence that a drop replaces can be undone, and stays under My work", async ({ melon }) => {
  await melon.open(fragment({ title: "Rain", model: MODEL }));
  await melon.append("Evidence", "Wet(Mon)");
  await melon.expectStatus("optimal", 0.25);
  await melon.drop({ "week.db": "Wet(Tue)\nWet(Wed)" });
  await melon.expectStatus("optimal", 0.5);
  await melon.button("My work").click();
  await expect(melon.part("work").getByRole("listitem")).toHaveCount(2);
  await melon.button("Close").click();
  await melon.editor("Evidence").press("ControlOrMeta+z");
  await melon.expectStatus("optimal", 0.25);
});

test("Enter starts a line, and completes only on request", async ({ melon, page }) => {
  await melon.open(fragment({ model: "Rain\nWet\nWetter\n" }));
  await melon.editor("Model").press("ControlOrMeta+End");
  await page.keyboard.type("2 Rain => Wet");
  await expect(page.getByRole("listbox")).toBeVisible();
  // The editor ignores keys for a moment after the list opens.
  await page.waitForTimeout(150);
  await page.keyboard.type("\n1 Rain\n1 Wett");
  for (const keys of [["Tab"], ["Backspace", "Control+Space", "Enter"]]) {
    for (const key of keys) {
      if (key === "Tab" || key === "Enter") await page.getByRole("listbox").waitFor();
      await page.waitForTimeout(300);
      await page.keyboard.press(key);
    }
    await expect(melon.editor("Model").locator(".cm-line")).toHaveText(["Rain", "Wet", "Wetter", "2 Rain => Wet", "1 Rain", "1 Wetter"]);
  }
});

test("= for => and a misspelt type are named, with their fixes", async ({ melon }) => {
  const model = "*friends(person, person)\nsmokes(persn)\n1 friends(x, y) = smokes(y)\n";
  await melon.open(fragment({ model, evidence: "friends(Anna, Bob)", dialect: "tuffy" }), "error");
  await melon.button("Change it to =>").click();
  await expect(melon.part("problems")).toContainText("Is persn at line 2 of the model a slip for person?");
  await melon.button("Change it to person").first().click();
  await expect(melon.atom("smokes(Bob)")).toContainText("true");
  await expect(melon.part("problems")).toBeEmpty();
});
