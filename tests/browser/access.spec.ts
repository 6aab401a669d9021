import AxeBuilder from "@axe-core/playwright";

import { expect, test } from "./support/fixtures.ts";

const SCREENS = [
  { colorScheme: "light", viewport: { width: 1440, height: 900 } },
  { colorScheme: "dark", viewport: { width: 1024, height: 768 } },
  { colorScheme: "light", viewport: { width: 360, height: 740 } },
] as const;

for (const screen of SCREENS) {
  test.describe(`${screen.colorScheme} at ${screen.viewport.width} px`, () => {
    test.use({ ...screen, contextOptions: { reducedMotion: "reduce" } });

    test("axe finds nothing serious, and nothing overflows", async ({ melon, page }) => {
      const scan = async (part: string) => {
        await expect(melon.part(part).first()).toBeVisible();
        const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
        const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
        expect(serious.flatMap(({ id, nodes }) => nodes.map((node) => `${part}: ${id}: ${node.html}`))).toEqual([]);
        const overflow = (boxes: Element[]) => boxes.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.tagName);
        expect(await page.locator("html, main, #panel, dialog").evaluateAll(overflow), part).toEqual([]);
      };
      await melon.open();
      await melon.atom("smokes(Bob)").click();
      await melon.button("What if it were the opposite?").click();
      await scan("price");
      await melon.tab("Probabilities");
      await scan("curve");
      await melon.tab("Learn");
      await melon.button("Learn the weights").click();
      await scan("learned");
      await melon.tab("Inside");
      await scan("tree");
      await melon.button("Proof").click();
      await scan("argument");
      await melon.button("MaxWalkSAT").click();
      await melon.part("standing").waitFor();
      await melon.button("Next").click();
      await scan("choices");
      await melon.tab("Compare");
      await scan("comparison");
      for (const dialog of ["Lessons", "My work", "Share", "More settings", "Explain Gap"]) {
        await melon.button(dialog).click();
        await scan("status");
        await melon.button("Close").click();
      }
      await melon.button("Help").click();
      for (const section of ["Glossary", "Language reference"]) await page.locator("summary", { hasText: section }).click();
      await scan("help");
      await melon.button("Close").click();
      await melon.open("#lesson=hard", "infeasible");
      await melon.button("For teachers: adapt this lesson").click();
      await scan("author");
      await melon.button("Close").click();
      await melon.append("Model", "1 fly(x)");
      await scan("problems");
      await melon.open("#lesson=branching");
      await scan("picks");
      await melon.button("Proof").click();
      await scan("argument");
      await melon.append("Model", "1 (");
      await scan("problems");
      await melon.open("#lesson=cpa");
      await expect(melon.part("stage")).toBeVisible();
      await melon.button("Aggregation").click();
      await scan("cpa");
      await melon.button("ILP rows").click();
      await scan("with-cpa");
      await melon.button("Present").click();
      await scan("with-cpa");
    });
  });
}

test("the keyboard alone edits, solves, asks why, steps and shares", async ({ melon, page }) => {
  const tabTo = async (target: ReturnType<typeof melon.part>) => {
    await expect(target).toBeVisible();
    for (let presses = 0; presses < 100; presses++) {
      await page.keyboard.press("Tab");
      if (await target.evaluate((element) => element === document.activeElement)) return;
    }
    throw new Error(`Tab never reaches ${target}`);
  };
  await melon.open();
  await tabTo(melon.editor("Evidence"));
  await page.keyboard.insertText("smokes(Zelda)\n");
  await page.keyboard.press("Control+Enter");
  await melon.expectStatus("optimal", 5.6);

  await tabTo(melon.atom("smokes(Bob)").getByRole("button"));
  await page.keyboard.press("Enter");
  await tabTo(melon.button("What if it were the opposite?"));
  await page.keyboard.press("Space");
  await expect(melon.part("price")).toBeVisible();

  await tabTo(page.getByRole("tab", { name: "Result" }));
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press("ArrowRight");
  await expect(melon.part("stage")).toContainText("Start from");
  await tabTo(melon.button("Next"));
  await page.keyboard.press("Enter");
  await expect(melon.part("stage")).toContainText("violates");

  await tabTo(melon.button("Share"));
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog")).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(melon.button("Share")).toBeFocused();
});

test("the theme and large type are remembered", async ({ melon, page }) => {
  const look = () => page.locator("body").evaluate((body) => [getComputedStyle(body).backgroundColor, getComputedStyle(body).fontSize]);
  await melon.open();
  const before = await look();
  await melon.button("Light or dark").click();
  await melon.button("Large type").click();
  await expect.poll(async () => (await look()).filter((value) => before.includes(value))).toEqual([]);
  const after = await look();
  await page.reload();
  await expect.poll(look).toEqual(after);
});
