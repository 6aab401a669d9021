// No result passes for current after the document has changed, and automatic work waits its turn.

import { expect, test } from "./support/fixtures.ts";
import { maxCut } from "./support/models.ts";
import { fragment, type Playground } from "./support/playground.ts";

const staleAround = (melon: Playground, part: string) => melon.page.locator(".stale").filter({ has: melon.part(part) });

test.describe("with live solving off", () => {
  test.beforeEach(({ page }) => page.addInitScript(() => localStorage.setItem("melon.v1.live", "false")));

  test("every view says that it is outdated after an edit, until it is solved again", async ({ melon, page }) => {
    await melon.open("#example=smokers");
    const views = { Result: "atoms", Probabilities: "worlds", "Step through": "stage", Inside: "tree", Compare: "comparison" };
    for (const [tab, part] of Object.entries(views)) {
      await melon.tab(tab);
      await expect(melon.part(part)).toBeVisible();
      await expect(page.locator(".stale")).toHaveCount(0);
      await melon.append("Model", "\n0.1 cancer(x)");
      await melon.expectStatus("outdated");
      await expect(staleAround(melon, part).locator("> .outdated")).toBeVisible();
      await melon.button("Solve").click();
      await melon.expectStatus("optimal");
      await expect(page.locator(".stale")).toHaveCount(0);
    }
  });

  test("a drag claims no flips before it is solved", async ({ melon, page }) => {
    await melon.open(fragment({ model: "t = {A, B, C}\np(t)\n1 p(x)" }));
    await melon.tab("Probabilities");
    await page.getByRole("slider", { name: "Weight" }).fill("-1");
    await expect(melon.part("flips")).toHaveText("Press Solve to see what this weight flips.");
    await melon.button("Solve").click();
    await expect(melon.part("flips")).toContainText("flips 3 atoms");
  });

  test("Solved does not outlast the answer that earned it", async ({ melon }) => {
    await melon.open("#lesson=worlds");
    await melon.button("Show a solution").click();
    await expect(melon.part("exercise")).toHaveText("Solved");
    await melon.append("Model", "9 !sprinkler(d)");
    expect(await melon.part("exercise").innerText()).not.toBe("Solved");
    await melon.expectFailure("sprinkler(Monday) is false");
  });
});

test("a run that was asked for goes on after an edit, without figures, and the new text is solved next", async ({ melon }) => {
  const { model, evidence } = maxCut(200);
  await melon.open();
  await melon.drop({ "prog.mln": model, "evidence.db": evidence });
  await expect(melon.part("cost")).toHaveText(/^\d/);
  await melon.expectStatus("solving");
  await melon.write("Model", "*rivals(node, node)\nred(node)\n1 red(x)");
  await expect(melon.part("statement")).toContainText("This run is outdated");
  for (const figure of ["cost", "bound", "round"]) await expect(melon.part(figure)).toHaveText("–");
  await melon.button("Solve").click();
  await melon.expectStatus("optimal", 0);
});

test("learned weights are outdated by new evidence or options, and Undo outlasts a drop", async ({ melon, page }) => {
  await melon.open("#lesson=learning");
  await melon.button("Learn the weights").click();
  await melon.button("Apply").click();
  await expect(melon.part("exercise")).toHaveText("Solved");
  await expect(staleAround(melon, "learned")).toHaveCount(0);
  await page.getByText("Options", { exact: true }).click();
  for (const count of [1, 0]) {
    await page.getByLabel("A weight per clause").click();
    await expect(staleAround(melon, "learned")).toHaveCount(count);
  }
  await melon.drop({ "test.db": "flu(Zoe)" });
  await expect(staleAround(melon, "learned")).toHaveCount(1);
  await melon.button("Undo").click();
  await expect(melon.editor("Model")).toContainText("0.1  flu(x)");
});

test("an empty Predict has a hint, and leaving that field does not stop the learning", async ({ melon, page }) => {
  const { evidence } = maxCut(60);
  const reds = Array.from({ length: 30 }, (_, n) => `red(G0N${2 * n})`).join("\n");
  const model = "rivals(node, node)\nred(node)\n0 rivals(x, y) ^ red(x) => red(y)\n0 red(x)";
  await melon.open(fragment({ model, evidence: `${evidence}\n${reds}`, dialect: "tuffy" }));
  await melon.tab("Learn");
  await expect(melon.part("predicted")).toContainText("such as rivals, red");
  await page.getByLabel("Predict", { exact: true }).fill("red");
  await melon.button("Learn the weights").click();
  await expect(melon.part("learned")).toBeVisible();
  await expect(melon.part("learn")).not.toContainText(/not converged|Predict is empty|Outdated/);
  await melon.expectStatus("optimal");
});

test("the slider lists what the parser finds, and keeps its choice", async ({ melon, page }) => {
  const model = "t = {A}\nP(t)\nQ(t)\n/*\n3 P(x)\n*/\n// 4 Q(x)\n1.5(P(x) v Q(x))\n-1 Q(x)\n";
  const formula = page.getByLabel("Formula", { exact: true });
  await melon.open(fragment({ model }));
  await melon.tab("Probabilities");
  await expect(formula.getByRole("option")).toHaveText(["(P(x) v Q(x))", "Q(x)"]);
  await formula.selectOption("Q(x)");
  await melon.tab("Result");
  await melon.write("Model", model.replace("1.5", "0.2 !P(x)\n1.5"));
  await melon.expectStatus("optimal", 0.2);
  await melon.tab("Probabilities");
  await expect(formula).toHaveValue("Q(x)");
  await expect(page.getByRole("slider", { name: "Weight" })).toHaveValue("-1");
});
