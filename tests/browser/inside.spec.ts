// Branch and bound, the proof and MaxWalkSAT. tests/teaching checks their figures against enumeration.

import { expect, test } from "./support/fixtures.ts";
import { maxCut } from "./support/models.ts";
import { fragment } from "./support/playground.ts";

test("the tree grows node by node, on the atom that the student picks", async ({ melon, page }) => {
  await melon.open("#lesson=branching");
  const solved = melon.part("tree").locator(".node:not(.open)");
  await expect(solved).toHaveText([/^2\.6/]);
  await expect(melon.part("network").locator(".fractional .share")).toHaveText(Array(5).fill("0.5"));
  await melon.button("invite(Cleo) = 0.5").click();
  await expect(solved).toHaveText(["2.6invite(Cleo)?"]);

  await melon.button("Next").click();
  await expect(melon.part("stage")).toContainText(/the solution is whole.*invite\(Cleo\) true/);
  await expect(melon.part("network").locator(".fractional")).toHaveCount(0);
  await expect(melon.part("tree").locator(".open")).toHaveCount(1);
  await page.keyboard.press("ArrowRight");
  await expect(melon.part("stage")).toContainText(/no better.*invite\(Cleo\) false.*cost 3 is known/);
  await melon.button("Next").click();
  await expect(melon.part("stage")).toContainText("no solution of this ILP costs less than 3. The proof took 3 nodes");
  await solved.first().click();
  await expect(melon.part("step")).toHaveText("Node 1");
});

test("a round of the step-through leads into its own ILP", async ({ melon, page }) => {
  await melon.open("#lesson=cpi");
  await expect(melon.part("stage")).toBeVisible();
  await page.getByRole("slider").fill("9");
  await melon.button("See how this ILP is solved").click();
  await expect(page.getByLabel("ILP of round")).toHaveValue("2");
  await expect(melon.part("network")).toContainText("3 ground clauses");
  await page.getByLabel("ILP of round").selectOption("3");
  await expect(melon.part("network")).toContainText("4 ground clauses");
});

test("a leaf without a solution says so", async ({ melon }) => {
  await melon.open(fragment({ model: "A\nB\nA v B.\n!A v B.\nA v !B.\n!A v !B.", no_cpi: true }), "infeasible");
  await melon.tab("Inside");
  await expect(melon.part("picks")).toBeVisible();
  for (let node = 0; node < 3; node++) await melon.button("Next").click();
  await expect(melon.part("tree").locator(".infeasible")).toHaveText(["×no solution", "×no solution"]);
  await expect(melon.part("stage")).toContainText("no world is valid");
});

test("the prices of the proof add up to the bound", async ({ melon }) => {
  const prices = melon.part("argument").locator("> li > h4 .price");
  await melon.open("#lesson=proof");
  await expect(prices).toHaveText(["2", "1", "2"]);
  await expect(melon.part("argument")).toContainText(/2 of 3!rain\(Monday\).*1 of 3!rain\(Monday\)/);
  await expect(melon.part("total")).toContainText("2 + 1 + 2 = 5. The best world costs just that");
  await expect(melon.part("network").locator("g.clause.violated")).toHaveCount(3);

  for (const [address, cost] of [["#example=smokers", 4.7], ["#lesson=branching", 3]] as const) {
    await melon.open(address);
    await melon.expectStatus("optimal", cost);
    await melon.tab("Inside");
    await melon.button("Proof").click();
    await expect(melon.part("total").locator("b")).toHaveText(String(cost));
    expect((await prices.allInnerTexts()).reduce((sum, price) => sum + Number(price), 0)).toBeCloseTo(cost, 5);
  }
  // A ring of five needs cases.
  await expect(melon.part("argument")).toContainText("Whatever invite(");
});

test("MaxWalkSAT is stepped flip by flip against the bound", async ({ melon, page }) => {
  await melon.open("#lesson=search", "feasible");
  await melon.tab("Inside");
  await melon.button("MaxWalkSAT").click();
  await expect(melon.part("stage")).toContainText("Start from a random world");
  for (let flip = 1; flip <= 3; flip++) {
    await melon.button("Next").click();
    await expect(melon.part("step")).toHaveText(`Flip ${flip}`);
    const cost = await melon.part("choices").locator(".selected td").nth(1).innerText();
    await expect(melon.part("chart")).toContainText(`cost ${cost}bound 1`);
    await expect(melon.part("network").locator("g.clause.violated")).toHaveCount(Number(cost));
    await expect(melon.part("network").locator(".atom.flipped")).toHaveCount(1);
  }
  await page.getByRole("slider").press("End");
  await expect(melon.part("standing")).toContainText("The best so far, 1, meets the bound");
  await melon.button("Another start").click();
  await expect(melon.part("step")).toHaveText("The start");
});

test("a large model is told what these views are for", async ({ melon, page }) => {
  await melon.open(fragment({ ...maxCut(200), time_limit: 0.3 }), "feasible");
  await melon.tab("Inside");
  await melon.button("Proof").click();
  await expect(page.getByRole("tabpanel")).toContainText("This view is for small models");
});
