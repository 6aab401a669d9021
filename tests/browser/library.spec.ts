// Runs whatever is in examples/, so a new example or lesson needs no test of its own.

import { join } from "node:path";

import { readLibrary } from "../../web/bundle/library.ts";
import { expect, test } from "./support/fixtures.ts";
import { ROOT } from "./support/site.ts";

const { examples, lessons } = readLibrary(join(ROOT, "examples"));

for (const [kind, entries] of [["example", examples], ["lesson", lessons]] as const) {
  for (const { id, problem, exercise, expect: expected = { status: "optimal" } } of entries) {
    test(`${kind} ${id}`, async ({ melon }) => {
      await melon.open(`#${kind}=${id}`, expected.status);
      await melon.expectStatus(expected.status, expected.cost);
      await expect(melon.part("problems")).toBeEmpty();
      await melon.tab("Result");
      if (problem.includes("// picture:")) await expect(melon.part("picture")).toBeVisible();
      if (!exercise) return;
      await expect(melon.part("exercise")).toHaveText("Not yet");
      await melon.button("Show a solution").click();
      await expect(melon.part("exercise")).toHaveText("Solved");
    });
  }
}

test("an exercise refuses a short cut, accepts an answer, and remembers it", async ({ melon, page }) => {
  await melon.open();
  await melon.choose("Lessons", "Worlds and weights");
  await expect(melon.editor("Evidence")).toContainText("wet");
  await melon.append("Evidence", "sprinkler(Monday)");
  await expect(page.locator(".goals .met")).toHaveCount(2);
  await expect(melon.part("exercise")).toHaveText("Not yet");

  await melon.button("Start again").click();
  await expect(melon.editor("Evidence")).not.toContainText("sprinkler");
  await melon.append("Model", "5 !rain(d)");
  await expect(melon.part("exercise")).toHaveText("Solved");
  await page.getByRole("link", { name: /^Next/ }).click();
  await melon.expectStatus("infeasible");

  await page.reload();
  await melon.choose("Lessons", /^Done/);
  await expect(melon.editor("Model")).toContainText("5 !rain(d)");
});
