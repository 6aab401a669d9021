import { expect, test } from "./support/fixtures.ts";
import { maxCut } from "./support/models.ts";
import { fragment } from "./support/playground.ts";

const plain = (text: string) => text.replace(/\s/g, "");

test("a round goes from its world to its flips, and back", async ({ melon, page }) => {
  await melon.open("#lesson=cpi");
  const stage = melon.part("stage");
  const clauses = melon.part("network").locator("g.clause");
  await expect(melon.part("step")).toHaveText("Round 1 of 3");
  await expect(stage).toContainText("Only the evidence holds");
  await expect(clauses).toHaveCount(0);

  await melon.button("Next").click();
  await expect(stage.getByRole("listitem")).toHaveText([/Anna.*Bob/]);
  await expect(clauses).toHaveCount(1);
  await stage.getByRole("button", { name: "line 5" }).click();
  await expect(page.locator(".line-revealed")).toContainText("tells(x, y) ^ knows(x)");

  await melon.button("Flips").click();
  await expect(stage.getByRole("listitem")).toHaveText([/knows\(Bob\) → true/]);
  await expect(melon.part("chart")).toContainText(/cost 4.*bound 0/);

  await page.keyboard.press("ArrowRight");
  await expect(melon.part("step")).toHaveText("Round 2 of 3");
  await expect(stage.getByRole("listitem")).toHaveText([/Bob/]);
  await page.keyboard.press("PageDown");
  await expect(clauses).toHaveCount(3);

  await page.getByRole("slider").press("End");
  await expect(stage).toContainText("Nothing new is violated");
  await expect(clauses).toHaveCount(4);
  await expect(melon.part("network").locator(".atom.true")).toHaveCount(4);
  await melon.button("Back").click();
  await expect(stage.getByRole("listitem")).toHaveText([/Dana/]);
});

test("the CPA table and the rows are the paper's", async ({ melon }) => {
  await melon.open("#lesson=cpa");
  await expect(melon.part("stage")).toBeVisible();
  await melon.button("Aggregation").click();
  const table = melon.part("cpa").first();
  await expect(table.getByTestId("distinct")).toHaveText(["2", "4", "4"]);
  await expect(table.locator("tbody").first().getByRole("row")).toHaveCount(3);
  await expect(table.locator("tbody")).toHaveCount(2);

  await melon.button("ILP rows").click();
  await expect(melon.part("without-cpa").nth(1).getByRole("listitem")).toHaveCount(3);
  const rows = async (index: number) => (await melon.part("with-cpa").nth(index).getByRole("listitem").allTextContents()).map(plain);
  expect((await rows(1))[0]).toMatch(/^x\(1\)\+x\(2\)\+x\(3\)\+3·\(1−y\(1\)\)≥z\d$/);
  expect((await rows(2)).map((row) => row.replace(/z\d/, "z"))).toEqual(["x(1)+x(2)+x(3)≤z", "3·y(1)≤z", "3·(1−y(2))≤z"]);
});

test("a large round is capped, and says what was left out", async ({ melon }) => {
  const evidence = Array.from({ length: 100 }, (_, n) => `smokes(P${n})`).join("\n");
  await melon.open(fragment({ model: "*smokes(p)\ncancer(p)\n1.5 smokes(x) => cancer(x)", evidence, step: 1 }));
  await expect(melon.part("stage")).toContainText("76 more groundings left out");
  await expect(melon.part("network")).toContainText("24 ground clauses drawn, 76 left out");
  await melon.button("ILP rows").click();
  await expect(melon.part("stage")).toContainText("1 row instead of 100");
});

test("an infeasible model can be stepped to its end", async ({ melon }) => {
  await melon.open(fragment({ model: "p(t)\nq(t)\np(A).\np(x) => q(x).\n!q(x).", step: 1000 }), "infeasible");
  await expect(melon.part("stage")).toContainText("There is no solution");
});

test("a slow step-through shows its progress and the picture while it is recorded", async ({ melon }) => {
  const { model, evidence } = maxCut(200);
  await melon.open(fragment({ model: `${model}cell(t, t)\n1 cell(A, B)\n// picture: grid cell`, evidence }), "solving");
  await expect(melon.part("cost")).toHaveText(/^\d/);
  await melon.button("Stop").click();
  await melon.expectStatus("feasible");
  await melon.tab("Step through");
  await expect(melon.part("step")).toHaveText("Preparing…");
  await expect(melon.part("preparing")).toContainText(/Round \d+ is under way/);
  await expect(melon.part("picture")).toBeVisible();
});

test("Sudoku is stepped through on its board", async ({ melon, page }) => {
  await melon.open("#example=sudoku");
  await melon.tab("Step through");
  await expect(melon.part("step")).toContainText("Round 1 of");
  const digits = melon.part("picture").locator("g text");
  const clues = await melon.part("picture").locator("g.given").count();
  await expect(digits).toHaveCount(clues);
  await page.getByRole("slider").fill("4");
  await expect(digits).toHaveCount(81);
});

test("the banner shows no round count that belongs to another method", async ({ melon, page }) => {
  await melon.open();
  await expect(melon.part("round")).toBeVisible();
  await melon.tab("Step through");
  await expect(page.getByText("The answer above is from another method")).toBeVisible();
  await expect(melon.part("round")).toHaveCount(0);
  await page.getByLabel("Method").selectOption("Paper’s algorithm");
  await expect(melon.part("step")).toHaveText(`Round 1 of ${await melon.part("round").innerText()}`);
});
