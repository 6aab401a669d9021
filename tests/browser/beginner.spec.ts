// A new student's first ten minutes.

import { expect, test } from "./support/fixtures.ts";
import { fragment } from "./support/playground.ts";

const WEATHER = "rain(day)\nwet(day)\ncold(day)\nice(day)\n1.5 rain(d) => wet(d)\n";
const EVIDENCE = "rain(Mon)\ncold(Mon)\nwet(Tue)";
const ICE = "2 wet(d) ^ cold(d) => ice(d)";

test("New opens an empty model, whose dialect typing does not change", async ({ melon, page }) => {
  await melon.open();
  await melon.button("New").click();
  await melon.expectStatus("ready");
  expect(page.url()).toMatch(/#new$/);
  await melon.write("Model", WEATHER);
  await melon.write("Evidence", EVIDENCE);
  await melon.append("Model", ICE);
  await expect(melon.atom("ice(Mon)")).toContainText("true");
  await expect(melon.atom("wet(Mon)")).toContainText("true");
  await expect(melon.part("dialect")).toHaveText("read as Tuffy");
  await melon.open("#new", "ready");
  await expect(melon.editor("Model")).not.toContainText("cold");
});

test("files and old links are detected, and then keep their dialect", async ({ melon }) => {
  await melon.open(fragment({ model: WEATHER, evidence: EVIDENCE }));
  await expect(melon.part("dialect")).toHaveText("read as Tuffy");
  await melon.append("Model", ICE);
  await expect(melon.atom("ice(Mon)")).toContainText("true");
  await melon.drop({ "weather.mln": WEATHER + ICE });
  await expect(melon.part("dialect")).toHaveText("read as Alchemy");
});

test("the help has the syntax, the reference and the paper, and each term opens its entry", async ({ melon, page }) => {
  await melon.open();
  await melon.button("Help").click();
  await expect(melon.part("help")).toContainText("RockIt: Exploiting Parallelism and Symmetry");
  await expect(melon.part("help").getByRole("cell", { name: /^A hard formula/ })).toBeVisible();
  await page.locator("summary", { hasText: "Language reference" }).click();
  await expect(melon.part("help").getByRole("heading", { name: /dialects/i }).first()).toBeVisible();
  await melon.button("Close").click();
  const terms = {
    Cost: "sum of the weights",
    Bound: "no valid world can go below",
    Round: "search for violated groundings",
    Probability: "share of all valid worlds",
    "Explain Gap": "above the bound",
    "Explain CPI": "Cutting plane inference",
    "Explain CPA": "Cutting plane aggregation",
    "Explain Dialect": "Whose rules read the model",
  };
  for (const [button, meaning] of Object.entries(terms)) {
    await melon.button(button).click();
    await expect(melon.part("definition")).toContainText(meaning);
    await melon.button("Close").click();
  }
});

test("a message names the page's controls, and its button applies the fix", async ({ melon }) => {
  await melon.open(fragment({ model: WEATHER + ICE, evidence: EVIDENCE }));
  await expect(melon.part("problems")).toContainText("“Dialect: Tuffy”");
  await expect(melon.part("problems")).not.toContainText(/--|\.mln|\.db/);
  await melon.button("Read as Tuffy").click();
  await expect(melon.atom("ice(Mon)")).toContainText("true");
});

const SLIPS = [
  ["1 not smokes(x)", 'Write "not" as !', "!", "1 ! smokes(x)"],
  ["1 smoks(x)", "Did you mean smokes?", "smokes", "1 smokes(x)"],
  ["// pictrue: graph friends", "this comment draws nothing", "picture:", "// picture: graph friends"],
  ["// picture: grpah friends", "a graph or a grid", "graph", "// picture: graph friends"],
  ["// picture: graph freinds", "not declared", "friends", "// picture: graph friends"],
];

test("slips get a hint and a fix, which can be undone", async ({ melon }) => {
  const model = "*friends(person, person)\nsmokes(person)\n1 friends(x, y) => smokes(y)\n";
  await melon.open(fragment({ model, evidence: "friends(Anna, Bob)" }));
  const lastLine = melon.editor("Model").locator(".cm-line").last();
  for (const [slip, hint, replacement, fixed] of SLIPS) {
    await melon.write("Model", model + slip);
    await expect(melon.part("problems")).toContainText(hint, { ignoreCase: true });
    await melon.button(`Change it to ${replacement}`).click();
    await expect(lastLine).toHaveText(fixed);
    await expect(melon.part("problems")).toBeEmpty();
    await melon.expectStatus("optimal");
  }
  await expect(melon.part("picture")).toBeVisible();
  await melon.editor("Model").press("ControlOrMeta+z");
  await expect(lastLine).toHaveText("// picture: graph freinds");
});

test("inferred atoms come before the evidence", async ({ melon }) => {
  await melon.open();
  await expect(melon.atom("smokes(Anna)")).toBeVisible();
  const sources = await melon.part("atoms").locator("tbody td:last-child").allInnerTexts();
  expect(sources.indexOf("evidence")).toBe(sources.lastIndexOf("inferred") + 1);
});

test("a relation that goes one way has arrows, and the legend names each mark", async ({ melon }) => {
  await melon.open("#lesson=syntax");
  await expect(melon.part("picture").locator("polygon.arrow")).toHaveCount(2);
  await expect(melon.part("picture").locator(".legend > span")).toHaveText(["phones", /from the first/, "happy", "none of these"]);
  await melon.open("#lesson=entities");
  await expect(melon.part("picture").locator(".legend > span")).toHaveText(["same, inferred", "a constant"]);
  await expect(melon.part("picture").locator("polygon.arrow")).toHaveCount(0);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 375, height: 667 } });

  test("the answer is in view without scrolling", async ({ melon }) => {
    await melon.open();
    for (const part of ["status", "cost", "picture"]) await expect(melon.part(part)).toBeInViewport({ ratio: 1 });
    await melon.open("#lesson=syntax");
    await melon.expectStatus("optimal", 0.5);
    for (const part of ["status", "cost"]) await expect(melon.part(part)).toBeInViewport({ ratio: 1 });
  });
});
