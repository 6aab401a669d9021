// What the page asks of the engine: when it parses, and the tasks and options beside solving.

import type { Page } from "@playwright/test";

import { expect, test } from "./support/fixtures.ts";
import { fragment } from "./support/playground.ts";

const RAIN = "*wet(day)\nrain(day)\n2 wet(d) => rain(d)\n0.5 !rain(d)\n";

/** A rule that looks for a cycle of nine edges, and so walks every path of a graph that has none. */
const SLOW = `*e(t, t)\n*q(t)\nr(t)\nq(a) :- e(a, b), e(b, c), e(c, d), e(d, f), e(f, g), e(g, h), e(h, i), e(i, j), e(j, a).\n1 q(x) => r(x)`;

/** A complete bipartite graph, which has no cycle of odd length. */
function cycleFree(side: number): string {
  const pairs = Array.from({ length: side * side }, (_, n) => [n % side, Math.floor(n / side)]);
  return pairs.map(([left, right]) => `e(L${left}, R${right})\ne(R${right}, L${left})`).join("\n");
}

/** Counts how often the workers say that they parse, and how often one is ended. */
async function watchWorkers(page: Page): Promise<() => Promise<{ loads: number; ended: number }>> {
  await page.addInitScript(() => {
    const counts = { loads: 0, ended: 0 };
    Object.assign(globalThis, { counts });
    globalThis.Worker = class extends Worker {
      constructor(url: string | URL, options?: WorkerOptions) {
        super(url, options);
        this.addEventListener("message", ({ data }) => (counts.loads += Number(data === "loading")));
      }

      override terminate() {
        counts.ended++;
        super.terminate();
      }
    };
  });
  return () => page.evaluate(() => (globalThis as unknown as { counts: { loads: number; ended: number } }).counts);
}

test("dragging weights parses nothing, and typing does", async ({ melon, page }) => {
  const counts = await watchWorkers(page);
  await melon.open(fragment({ model: RAIN, evidence: "wet(Mon)", dialect: "tuffy" }));
  await melon.part("formulas").waitFor();
  await melon.tab("Probabilities");
  await melon.part("curve").locator("polyline").waitFor();
  const before = await counts();
  expect(before.loads).toBeGreaterThan(0);

  const slider = page.getByRole("slider", { name: "Weight" });
  await slider.fill("0.3");
  await melon.expectStatus("optimal", 0.3);
  await page.getByLabel("Formula", { exact: true }).selectOption("!rain(d)");
  for (const [weight, cost] of [["0.1", 0.1], ["-2", 0], ["4", 0.3]] as const) {
    await slider.fill(weight);
    await melon.expectStatus("optimal", cost);
  }
  await expect(melon.editor("Model")).toContainText("0.3 wet(d) => rain(d)4 !rain(d)");
  await expect(melon.part("curve")).toContainText("now 0.02");
  // A worker that is too slow to hear a cancellation is replaced, and the new one has to parse.
  const after = await counts();
  expect(after.loads - before.loads).toBeLessThanOrEqual(after.ended - before.ended);

  await melon.append("Model", "5 rain(d)");
  await melon.expectStatus("optimal", 4);
  expect((await counts()).loads).toBeGreaterThan(after.loads);
});

test("a fix lands in its place after a drag", async ({ melon, page }) => {
  await melon.open(fragment({ model: `${RAIN}// picture: grid rian`, evidence: "wet(Mon)", dialect: "tuffy" }));
  await melon.tab("Probabilities");
  await page.getByRole("slider", { name: "Weight" }).fill("-0.7");
  await melon.expectStatus("optimal", 0);
  await melon.button("Change it to rain").click();
  await expect(melon.editor("Model").locator(".cm-line").last()).toHaveText("// picture: grid rain");
  await expect(melon.editor("Model")).toContainText("-0.7 wet(d)");
});

test("Stop ends loading, and the worker lives on", async ({ melon, page }) => {
  const counts = await watchWorkers(page);
  await melon.open();
  await melon.drop({ "slow.mln": SLOW, "slow.db": cycleFree(60) });
  await expect(melon.part("statement")).toContainText("Reading the model");
  const before = await counts();
  await melon.button("Stop").click();
  await melon.expectStatus("unknown");
  await expect(melon.part("statement")).toContainText("You stopped");
  expect((await counts()).ended).toBe(before.ended);
});

test("the ground problem is exported, with its map", async ({ melon }) => {
  await melon.open(fragment({ model: RAIN, evidence: "wet(Mon)" }));
  await melon.button("Download").click();
  expect(await melon.download(melon.button(/^ground\.lp The/))).toMatch(/Minimize[^]*x1[^]*End/i);
  expect(await melon.download(melon.button(/^classic\.wcnf W/))).toMatch(/^p wcnf 1 /m);
  const map = JSON.parse(await melon.download(melon.button(/^classic\.wcnf\.json/)));
  expect(map.atoms).toEqual([expect.stringMatching(/^rain\("?Mon"?\)$/)]);
});

test("probabilities can be sampled on request", async ({ melon, page }) => {
  await melon.open("#example=smokers");
  await expect(melon.part("marginals")).toContainText("exact");
  await melon.button("More settings").click();
  await page.getByLabel("Tolerance of sampling").fill("0.02");
  await page.getByLabel("Method for probabilities").selectOption("Sampling");
  await melon.button("Close").click();
  await expect(melon.part("marginals")).toContainText("sampling");
});

test("learning takes a prior and cross-validates", async ({ melon, page }) => {
  const evidence = "heads(A)\nheads(B)\n!heads(C)\n---\nheads(D)\n!heads(E)\nheads(F)";
  await melon.open(fragment({ model: "heads(toss)\n0 heads(t)", evidence, query: "heads" }), "error");
  await melon.button("Learn weights").click();
  await page.getByText("Options", { exact: true }).click();
  await page.getByLabel("Prior deviation").fill("100");
  await page.getByLabel("Cross-validate").check();
  await melon.button("Learn the weights").click();
  await expect(melon.part("learned").locator("tbody b")).toHaveText([Math.log(2).toFixed(2)]);
  await expect(melon.part("folds").locator("tbody tr")).toHaveCount(2);
});

test("a refusal of learning names its control, and its button changes that", async ({ melon, page }) => {
  await melon.open(fragment({ model: "heads(toss)\n0 heads(t)", evidence: "heads(A)\nheads(B)\n!heads(C)\n?heads(D)", query: "heads" }));
  await melon.tab("Learn");
  await page.getByText("Options", { exact: true }).click();
  await page.getByLabel("Method of learning").selectOption("Max-margin");
  await melon.button("Learn the weights").click();
  await expect(melon.part("learn").getByRole("alert")).toContainText("“Method: Automatic”");
  await melon.button("Use Automatic").click();
  await expect(melon.part("learned").locator("tbody tr")).toHaveCount(1);
});

test("an infeasible model can be relaxed", async ({ melon }) => {
  await melon.open(fragment({ model: "t = {A, B}\np(t)\np(x).\n!p(A).\n1 p(x)\n0.25 !p(x)" }), "infeasible");
  await melon.button("Break as few as possible").click();
  await expect(melon.part("relaxed")).toContainText("breaks 1 hard grounding, and otherwise costs 0.5");
  await expect(melon.part("relaxed").getByRole("listitem")).toHaveText([/!p\(A\)/]);
});
