import { expect, test } from "./support/fixtures.ts";

test("an atom shows what pushes it each way, and the price of its opposite", async ({ melon }) => {
  await melon.open("#lesson=worlds");
  await melon.atom("rain(Monday)").click();
  await expect(melon.part("towards-true").getByRole("listitem")).toHaveText([/^4.*sprinkler/]);
  await expect(melon.part("towards-false").getByRole("listitem")).toHaveText([/^1.*!rain/]);
  await melon.button("What if it were the opposite?").click();
  await expect(melon.part("price")).toHaveText("1");
  await expect(melon.part("what-if").getByRole("listitem")).toHaveText([/sprinkler.*true/]);
});

test("evidence points to its line, and an impossible opposite says so", async ({ melon, page }) => {
  await melon.open("#lesson=hard", "infeasible");
  await melon.button("Show a solution").click();
  await melon.atom("bird(Tweety)").click();
  await melon.button("evidence line 1").click();
  await expect(page.locator(".line-revealed")).toHaveText("bird(Tweety)");
  await melon.atom("flies(Pingu)").click();
  await melon.button("What if it were the opposite?").click();
  await expect(melon.part("what-if")).toContainText("Impossible");
});

test("an infeasible model marks its conflict in both editors", async ({ melon }) => {
  await melon.open("#lesson=hard", "infeasible");
  await expect(melon.editor("Model").locator(".line-conflict")).toHaveText([/^bird/, /^penguin/, /^penguin/]);
  await expect(melon.editor("Evidence").locator(".line-conflict")).toHaveText(["penguin(Pingu)"]);
  await expect(melon.part("conflict")).not.toContainText("Tweety");
});

test("the comparison sets the methods side by side", async ({ melon }) => {
  await melon.open();
  await melon.tab("Compare");
  const row = (name: string) => melon.part("comparison").getByRole("row", { name: new RegExp(`^${name}`) }).getByRole("cell");
  await expect(row("Status")).toHaveText(["optimal", "optimal", "optimal", "feasible", "optimal"]);
  await expect(row("Cost")).toHaveText(Array(5).fill("4.7"));
  const [full, cpi, cpa] = (await row("ILP rows").allInnerTexts()).map(Number);
  expect(cpi).toBeLessThan(full);
  expect(cpa).toBeLessThan(cpi);
});
