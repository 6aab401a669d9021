// Pictures and words that are true.

import { expect, test } from "./support/fixtures.ts";
import { fragment } from "./support/playground.ts";

test("no two values share a colour, and one that is named after a colour has it", async ({ melon }) => {
  const paints = ["Red", "Green", "Blue", "Brown", "Grey", "Gray", ...Array.from({ length: 8 }, (_, n) => `Mix${n}`)];
  const evidence = paints.map((paint, n) => `next(N${n}, N${n + 1})\npaint(N${n}, ${paint})`).join("\n");
  await melon.open(fragment({ model: "*next(node, node)\n*paint(node, paint)\n// picture: graph next paint", evidence }));
  const discs = melon.part("picture").locator("circle.disc");
  await expect(discs).toHaveCount(paints.length);
  const colours = await discs.evaluateAll((all) => all.map((disc) => getComputedStyle(disc).stroke));
  expect(new Set(colours).size).toBe(paints.length);
  const [red, green, blue, brown] = colours.map((colour) => colour.match(/\d+/g)?.map(Number) ?? []);
  expect([red, green, blue, brown].map((parts) => parts.indexOf(Math.max(...parts)))).toEqual([0, 1, 2, 0]);
});

test("self-loops and every label are drawn", async ({ melon }) => {
  const labels = ["a", "b", "c", "d", "e"];
  const model = `*likes(t, t)\n${labels.map((name) => `*${name}(t)\n`).join("")}// picture: graph likes ${labels.join(" ")}`;
  await melon.open(fragment({ model, evidence: `likes(Ann, Ann)\nlikes(Ann, Bo)\n${labels.map((name) => `${name}(Bo)`).join("\n")}` }));
  await expect(melon.part("picture").locator("g.edge:has(.loop)")).toHaveText(["likes(Ann, Ann)"]);
  await expect(melon.part("picture").locator("circle.disc")).toHaveCount(5);
});

test("a grid has the declared order, labels and whole names", async ({ melon }) => {
  const model = "day = {Monday, Tuesday, Friday}\nhour = {Morning, Noon, Evening}\n*plan(day, hour, subject)\n// picture: grid plan";
  await melon.open(fragment({ model, evidence: "plan(Friday, Noon, Music)\nplan(Monday, Evening, Mathematics)" }));
  await expect(melon.part("picture").locator("text.row")).toHaveText(["Monday", "Tuesday", "Friday"]);
  await expect(melon.part("picture").locator("text.column")).toHaveText(["Morning", "Noon", "Evening"]);
  const names = melon.part("picture").locator("g text");
  await expect(names).toHaveText(["Mathematics", "Music"]);
  const fits = (text: SVGTextElement) => text.getBBox().width <= (text.previousElementSibling as SVGRectElement).getBBox().width;
  expect(await names.first().evaluate(fits)).toBe(true);
});

test("an infeasible ILP has no best world, and an infeasible run no bound", async ({ melon }) => {
  await melon.open(fragment({ model: "A\nB\nA v B.\n!A.\n!B.", no_cpi: true, step: 4 }), "infeasible");
  await expect(melon.part("stage")).toContainText("The ILP has no solution");
  await expect(melon.part("stage")).not.toContainText("best world");
  await expect(melon.part("chart")).toContainText("bound –");
  await melon.tab("Compare");
  const row = (name: string) => melon.part("comparison").getByRole("row", { name: new RegExp(`^${name}`) }).getByRole("cell");
  await expect(row("Status")).toHaveText(["infeasible", "infeasible", "infeasible", /./, "infeasible"]);
  await expect(row("Proven bound")).toHaveText(["–", "–", "–", /./, "–"]);
});

test("with CPI off, only the violated clauses are marked so", async ({ melon }) => {
  await melon.open(fragment({ model: "A\nB\n1 A\n1 !A v B\n-1 !B", no_cpi: true, step: 1 }));
  await expect(melon.part("network").locator("g.clause")).toHaveCount(3);
  await expect(melon.part("network").locator("g.clause.violated")).toHaveText([/^1 +A$/, /^-1 +!B$/]);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 360, height: 667 } });

  test("what is opened starts at the top, costs are not cut off, and an error is in view", async ({ melon, page }) => {
    await melon.open();
    const cost = melon.part("formulas").locator("tbody td:last-child").first();
    await melon.part("formulas").locator("tbody td:first-child").first().scrollIntoViewIfNeeded();
    await expect(cost).toBeInViewport({ ratio: 1 });

    await melon.append("Model", "\n1 smoks(x)");
    await expect(melon.part("problems")).toContainText("smokes");
    await expect(melon.part("problems")).toBeInViewport({ ratio: 0.9 });
    await expect(melon.part("statement")).toContainText("smoks");

    await melon.choose("Examples", "Sudoku");
    await expect(melon.part("status")).toBeInViewport({ ratio: 1 });
    expect(await page.locator("main").evaluate((main) => main.scrollTop)).toBe(0);
  });
});

test.describe("on a projector", () => {
  test.use({ viewport: { width: 1366, height: 768 } });

  test("the keys page through a long stage before they leave it", async ({ melon, page }) => {
    const evidence = Array.from({ length: 24 }, (_, n) => `smokes(P${n})`).join("\n");
    await melon.open(fragment({ model: "*smokes(p)\ncancer(p)\n1.5 smokes(x) => cancer(x)", evidence, step: 1 }));
    await melon.button("Present").click();
    const [last, stage] = [melon.part("stage").getByRole("listitem").last(), page.locator("[aria-current=step]")];
    await expect(last).not.toBeInViewport();
    await page.keyboard.press("PageDown");
    await expect(last).toBeInViewport();
    await expect(stage).toHaveText("Violations");
    await page.keyboard.press("PageDown");
    await expect(stage).toHaveText("Aggregation");
    await expect(melon.part("stage").getByRole("heading").first()).toBeInViewport();
  });
});
