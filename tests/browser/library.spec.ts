// Runs whatever is in examples/, so a new example or lesson needs no test of its own.

import { join } from "node:path";

import { readLibrary } from "../../web/bundle/library.ts";
import { expect, test } from "./support/fixtures.ts";
import { ROOT } from "./support/site.ts";

const { examples, lessons } = readLibrary(join(ROOT, "examples"));

for (const [kind, entries] of [["example", examples], ["lesson", lessons]] as const) {
  for (const { id, problem, hasExercise, expect: expected = { status: "optimal" } } of entries) {
    test(`${kind} ${id}`, async ({ melon }) => {
      await melon.open(`#${kind}=${id}`, expected.status);
      await melon.expectStatus(expected.status, expected.cost);
      await expect(melon.part("problems")).toBeEmpty();
      await melon.tab("Result");
      expect(JSON.parse(problem).dialect).toBeDefined();
      if (problem.includes("// picture:")) await expect(melon.part("picture")).toBeVisible();
      if (!hasExercise) return;
      await melon.expectFailure(/./);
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
  await expect(page.locator(".goals .met")).toHaveCount(3);
  await expect(melon.part("exercise")).toHaveText("Not yet");

  await melon.button("Start again").click();
  await expect(melon.editor("Evidence")).not.toContainText("sprinkler");
  await melon.append("Model", "5 !rain(d)");
  await expect(melon.part("exercise")).toHaveText("Solved");
  await page.getByRole("link", { name: /^Next/ }).click();
  await expect(page.getByRole("heading", { name: "Divided weights" })).toBeVisible();

  await page.reload();
  await melon.choose("Lessons", /^Done/);
  await expect(melon.editor("Model")).toContainText("5 !rain(d)");
});

test("the course goes from modelling to solvers, under the addresses that were released", () => {
  expect(lessons.map(({ id }) => id)).toEqual([
    ...["syntax", "worlds", "divided", "hard", "entities", "classification", "probabilities", "learning"],
    ...["ilp", "cpi", "cpa", "search", "branching", "proof", "clustering", "finding-rules"],
  ]);
});

const WRONG_ANSWERS = [
  ["syntax", "1 happy(Bob)", "`happy(Vic)` is false"],
  ["worlds", "5 !rain(Monday)", "`sprinkler(Friday)` is false"],
  ["divided", "fever(Anna).", "`fever(Uma)` is false"],
  ["ilp", "x1(a).\n2 x3(a)", "no world obeys the hard formulas"],
  ["entities", "same(AnnLee, LeeA).\n!same(JKim, JiaKim).", "`same(UmaRao, RaoU)` is false"],
  ["classification", "1 cites(p, q) ^ topic(p, t) => topic(q, t)", "`topic(Q2, Biology)` is false"],
];

for (const [id, answer, reason] of WRONG_ANSWERS) {
  test(`lesson ${id} rejects an answer that fails on hidden evidence, and says why`, async ({ melon }) => {
    await melon.open(`#lesson=${id}`);
    await melon.append("Model", answer);
    await melon.expectFailure(`On other evidence, ${reason.replaceAll("`", "")}`);
  });
}

// tests/teaching has many more answers for each lesson.
test("a lesson judges what a model means, and says why a short cut fails", async ({ melon }) => {
  await melon.open("#lesson=worlds");
  await melon.append("Model", "sprinkler(d).");
  await melon.expectFailure("sprinkler(d). is new, but no formula may be added");
  await melon.open("#lesson=entities");
  await melon.append("Model", "9 same(a, b) ^ same(b, c) => same(a, c)");
  await melon.expectFailure("still allows a world, but it should allow none");
  await melon.open("#lesson=divided");
  await melon.write("Model", "*flu(person)\nfever(person)\ncough(person)\n5 flu(p) => cough(p) ^ fever(p)\n2.0 !fever(p)\n1 !cough(p)");
  await expect(melon.part("exercise")).toHaveText("Solved");
});

test("the lesson on CPI accepts the right answer with CPI switched off", async ({ melon, page }) => {
  await melon.open("#lesson=cpi");
  await page.getByLabel("CPI").uncheck();
  await melon.expectFailure("the number of rounds is 3, which is below 6");
  await melon.append("Evidence", "tells(Dana, Emil)");
  await expect(melon.part("exercise")).toHaveText("Solved");
});

test("a goal that needs another method names it, and the lesson on CPA explains its cost", async ({ melon, page }) => {
  await melon.open("#lesson=search", "feasible");
  await page.getByLabel("Method").selectOption("Full engine");
  await melon.expectFailure("Set Method to MaxWalkSAT");
  await melon.open("#lesson=cpa");
  await expect(page.getByRole("article")).toContainText("Why a cost of 49.5?");
});
