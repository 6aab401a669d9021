// Expected values are worked out here, from the worlds' costs.

import { expect, test } from "./support/fixtures.ts";
import { maxCut } from "./support/models.ts";
import { fragment } from "./support/playground.ts";

const shares = (costs: number[]) => costs.map((cost) => Math.exp(-cost) / costs.reduce((sum, other) => sum + Math.exp(-other), 0));
const logistic = (weight: number) => 1 / (1 + Math.exp(-weight));

test("the best worlds have their probabilities, follow the text, and mark ties", async ({ melon }) => {
  await melon.open("#lesson=worlds");
  const [rain, sprinkler, both] = shares([1, 2, 3, 4]);
  await expect(melon.atom("rain(Monday)")).toContainText((rain + both).toFixed(3));
  await expect(melon.atom("sprinkler(Monday)")).toContainText((sprinkler + both).toFixed(3));
  await expect(melon.part("marginals")).toContainText("exact");

  await melon.tab("Probabilities");
  const column = melon.part("worlds").locator("tbody td:last-child");
  await expect(column).toHaveText(shares([1, 2, 3, 4]).map((share) => share.toFixed(3)));
  await expect(melon.part("worlds").getByText("tied")).toHaveCount(0);
  await melon.append("Model", "1 !rain(d)");
  await expect(column).toHaveText(shares([2, 2, 4, 4]).map((share) => share.toFixed(3)));
  await expect(melon.part("worlds").getByText("tied")).toHaveCount(4);
});

test("questions get their probabilities, follow the text, and name their mistakes", async ({ melon, page }) => {
  await melon.open("#lesson=worlds");
  await melon.tab("Probabilities");
  const type = async (label: string, text: string) => {
    await page.getByRole("textbox", { name: label }).fill(text);
    await page.getByRole("textbox", { name: label }).press("Enter");
  };
  const answers = melon.part("questions").locator("tbody td:last-child");
  const [, sprinkler, both] = shares([1, 2, 3, 4]);
  await type("Probability of", "rain(d) ^ sprinkler(d)");
  await expect(answers).toHaveText([both.toFixed(3)]);
  await expect(melon.part("questions")).toContainText("rain(Monday) ^ sprinkler(Monday)");
  await type("Given that", "sprinkler(Monday)");
  await expect(answers).toHaveText([(both / (both + sprinkler)).toFixed(3)]);
  await melon.append("Model", "1 !rain(d)");
  await expect(answers).toHaveText([logistic(-2).toFixed(3)]);
  await type("Given that", "rain(Monday) ^ !rain(Monday)");
  await expect(melon.part("questions")).toContainText("No valid world");
  await type("Given that", "rian(Monday)");
  await expect(melon.part("questions")).toContainText("Unknown predicate");
});

test("sampled marginals come with their errors", async ({ melon }) => {
  const { model, evidence } = maxCut(150);
  await melon.open(fragment({ model: model.replaceAll("\n1 ", "\n0.1 "), evidence, time_limit: 1 }), "feasible");
  await expect(melon.part("marginals")).toContainText("sampling");
  await expect(melon.part("atoms").locator(".chance").first()).toHaveText(/^0\.[45]\d\d ± 0\.0\d\d$/);
});

test("a large model gets its marginals on request", async ({ melon }) => {
  const evidence = Array.from({ length: 6000 }, (_, n) => `wet(Day${n})`).join("\n");
  await melon.open(fragment({ model: "*wet(day)\nrain(day)\n2 wet(d) => rain(d)", evidence }));
  await melon.button("Compute probabilities").click();
  await expect(melon.part("atoms").locator(".chance").first()).toHaveText(logistic(2).toFixed(3));
});

test("both kinds of picture show probabilities as shades", async ({ melon, page }) => {
  const pictures = [
    ["near(t, t)\non(t)\nnear(A, A).\n1 on(x)\n// picture: graph near on", "circle.disc"],
    ["on(t, t)\n1 on(A, A)\n// picture: grid on", "rect.filled"],
  ];
  for (const [model, mark] of pictures) {
    await page.goto("about:blank");
    await melon.open(fragment({ model }));
    const opacity = async () => Number(await melon.part("picture").locator(mark).getAttribute("opacity"));
    expect(await opacity()).toBe(1);
    await page.getByLabel("Shade by probability").check();
    await expect.poll(opacity).toBeCloseTo(logistic(1), 6);
    await expect(melon.part("picture")).toContainText("probability, from 0 to 1");
  }
});

test("dragging a weight rewrites it, lists what flips, and moves along the curve", async ({ melon, page }) => {
  await melon.open("#lesson=worlds");
  await melon.tab("Probabilities");
  await page.getByLabel("Formula", { exact: true }).selectOption("!rain(d)");
  await page.getByLabel("Atom", { exact: true }).selectOption("sprinkler(Monday)");
  await page.getByRole("slider", { name: "Weight" }).fill("3");
  await expect(melon.editor("Model")).toContainText("3  !rain(d)");
  await expect(melon.part("flips").getByRole("listitem")).toHaveText(["rain(Monday) → false", "sprinkler(Monday) → true"]);

  const chance = (weight: number) => shares([2, 2 + weight, weight, 4]).slice(0, 2).reduce((a, b) => a + b);
  await expect(melon.part("curve")).toContainText(`now ${Number(chance(3).toFixed(2))}`);
  const points = (await melon.part("curve").locator("polyline").getAttribute("points")) ?? "";
  const heights = points.trim().split(" ").map((point) => Number(point.split(",")[1]));
  // The weights run from -5 to 5, and the plot's height is linear in the probability.
  const [first, middle, last] = [heights[0], heights[12], heights[24]];
  expect((middle - first) / (last - first)).toBeCloseTo((chance(0) - chance(-5)) / (chance(5) - chance(-5)), 2);
});

test("weights are learned with a climbing objective, applied and undone", async ({ melon }) => {
  await melon.open("#lesson=learning");
  await melon.button("Learn the weights").click();
  await expect(melon.part("learned").locator("tbody td:nth-child(4)")).toHaveText(["6.0", "8.0"]);
  await expect(melon.part("prior")).toHaveCount(0);
  const points = (await melon.part("objective").first().locator("polyline").getAttribute("points")) ?? "";
  const depths = points.trim().split(" ").map((point) => Number(point.split(",")[1]));
  expect(depths).toEqual(depths.toSorted((a, b) => b - a));
  expect(depths[0]).toBeGreaterThan(depths.at(-1) ?? 0);

  await melon.button("Apply").click();
  await expect(melon.editor("Model")).toContainText(/^\*flu.*1\.6\d* +flu\(x\) => cough/);
  await expect(melon.part("exercise")).toHaveText("Solved");
  await melon.button("Undo").click();
  await expect(melon.editor("Model")).toContainText("0.1  flu(x)");
  await expect(melon.part("exercise")).toHaveText("Not yet");
});

test("a rule is found, shown with its support, and applied", async ({ melon }) => {
  await melon.open("#lesson=finding-rules");
  await expect(melon.part("exercise")).toHaveText("Not yet");
  await melon.button("Find rules").click();
  await expect(melon.part("learned")).toContainText(/woman.*grandmother.*right in 100% of \d+ cases/);
  await melon.button("Apply").click();
  await expect(melon.editor("Model")).toContainText("// support");
  await expect(melon.part("exercise")).toHaveText("Solved");
});

test("a prior that held-out data chose is shown", async ({ melon }) => {
  // Each word is on one page of each kind, so a fit without one of them gets it wrong.
  const words = Array.from({ length: 120 }, (_, n) => String(n));
  const evidence = words.map((n) => `has(A${n}, W${n})\nhas(B${n}, W${n})\nspam(A${n})`).join("\n");
  await melon.open(fragment({ model: "*has(page, word)\nspam(page)\nhas(p, +w) => spam(p)", evidence }), "error");
  await melon.button("Learn weights").click();
  await melon.button("Learn the weights").click();
  await expect(melon.part("prior")).toHaveText(/deviation of 0\.\d+ for the weights of \+ copies/);
});

test("a template without weights leads to learning", async ({ melon }) => {
  await melon.open(fragment({ model: "heads(toss)\nheads(t)", evidence: "heads(A)\nheads(B)\nheads(C)\n!heads(D)" }), "error");
  await melon.button("Learn weights").click();
  await melon.button("Learn the weights").click();
  await melon.button("Apply").click();
  await melon.expectStatus("optimal");
});
