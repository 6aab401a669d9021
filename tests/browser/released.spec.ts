// What people stored with the releases opens whole: see tests/released.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { expect, test } from "./support/fixtures.ts";
import type { Playground } from "./support/playground.ts";
import { ROOT } from "./support/site.ts";

const sample = (name: string, release = "") => readFileSync(join(ROOT, "tests/released", release, "samples", name), "utf8");

test("released links open with their text, settings and step", async ({ melon, page }) => {
  const [settings, foreign, lesson] = sample("links.txt").match(/#v1\.\S+/g) ?? [];
  expect(lesson).toBeDefined();
  await melon.open(settings);
  await melon.expectStatus("optimal", 4.7);
  await expect(page.getByLabel("CPA")).not.toBeChecked();
  await expect(melon.part("step")).toContainText("Round 2");
  await melon.open(foreign);
  await melon.expectStatus("optimal", 0.8);
  await expect(melon.editor("Model")).toContainText("Größe, 日本語, 🍉");
  await melon.open(lesson);
  await melon.expectStatus("optimal", 0);
  await expect(melon.part("step")).toContainText("Round 1");
});

test("a released .melon file opens", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "non-ascii.melon": sample("non-ascii.melon") });
  await melon.expectStatus("optimal", 0.8);
  await expect(melon.editor("Evidence")).toContainText("李雷");
});

test("work saved by the release is listed and opens", async ({ melon, page }) => {
  const [database] = JSON.parse(sample("storage.json")).indexedDB;
  // On a page of the same origin that is not the playground, so that the release's schema comes first.
  await page.goto(new URL("/", melon.url).href);
  await page.evaluate(async ({ name, version, stores }) => {
    const request = indexedDB.open(name, version);
    request.onupgradeneeded = () => {
      const store = request.result.createObjectStore("work");
      for (const { key, value } of stores.work.records) store.put(value, key);
    };
    await new Promise((resolve) => (request.onsuccess = resolve));
    request.result.close();
  }, database);

  await melon.open("#example=smokers");
  await melon.choose("My work", /Übung 1/);
  await melon.expectStatus("optimal", 0.8);
  await melon.open(`#work=${database.stores.work.records[0].key}`);
  await melon.expectStatus("optimal", 4.7);
});

async function solveLesson(melon: Playground) {
  await melon.expectStatus("optimal", 0.5);
  await expect(melon.page.getByText("Let in everyone who knocks.")).toBeVisible();
  await melon.expectFailure("On other evidence");
  await melon.append("Model", "\n1 knocks(g) => enters(g)");
  await expect(melon.part("exercise")).toHaveText("Solved");
}

test("a released lesson opens from its link, and is judged on its hidden evidence", async ({ melon }) => {
  await melon.open(sample("lesson-link.txt", "96f300e").match(/#v1\.\S+/)?.[0]);
  await solveLesson(melon);
});

test("a released lesson opens from its file", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "lesson.melon": sample("lesson.melon", "96f300e") });
  await solveLesson(melon);
});

test("a released export of My work is imported whole", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "all.melon-work": sample("all.melon-work", "96f300e") });
  await expect(melon.part("work").getByRole("listitem")).toHaveCount(3);
  await melon.button("Close").click();
  await melon.choose("My work", /Übung 1/);
  await melon.expectStatus("optimal", 0.8);
  await melon.choose("My work", /Friends and smokers/);
  await melon.expectStatus("optimal", 4.7);
  await melon.choose("My work", /Türen/);
  await solveLesson(melon);
});

test("a released learned model gives its probabilities", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "learned.mln": sample("learned.mln", "96f300e"), "east.db": sample("east.db", "96f300e") });
  await expect(melon.atom("Ripe(E1)")).toContainText("0.863");
});
