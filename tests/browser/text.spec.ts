import { expect, test } from "./support/fixtures.ts";
import { fragment } from "./support/playground.ts";

const MARKUP = "<img src=x onerror=alert(1)>";

test("markup in a constant or a title stays text in every view", async ({ melon, page }) => {
  const stillText = async (part: string) => {
    await expect(melon.part(part).first()).toContainText("<img src=x");
    await expect(page.locator("img, image")).toHaveCount(0);
  };
  await melon.open(
    fragment({
      title: MARKUP,
      model: `*f(t, t)\np(t)\nq(t)\n2 f(x, y) => p(x) v q(y)\n1 !p("${MARKUP}")\n1.5 !q(x)\n// picture: graph f p`,
      evidence: `f("${MARKUP}", "${MARKUP}!")\nf("${MARKUP}2", "${MARKUP}!")\n`,
    }),
  );
  for (const part of ["atoms", "formulas", "picture"]) await stillText(part);
  await melon.part("atoms").getByRole("button").first().click();
  await stillText("towards-true");
  await melon.button("What if it were the opposite?").click();
  await stillText("what-if");

  await melon.tab("Step through");
  await stillText("network");
  for (let stage = 0; stage < 5; stage++) {
    await melon.button("Next").click();
    await stillText("stage");
  }
  await melon.tab("Inside");
  await stillText("network");
  await melon.button("Proof").click();
  await stillText("argument");
  await melon.button("MaxWalkSAT").click();
  await stillText("network");
  await melon.tab("Compare");
  await expect(melon.part("comparison")).toContainText("optimal");

  await melon.tab("Result");
  await melon.append("Model", `\np("${MARKUP}").\n!p(x).`);
  await stillText("conflict");
  await melon.append("Evidence", `p("${MARKUP}")\n!p("${MARKUP}")\n`);
  await stillText("problems");
  await melon.part("evidence").locator(".cm-lintRange-error").first().hover();
  await expect(page.locator(".cm-tooltip-lint")).toContainText(MARKUP);
  await page.keyboard.type('p("<');
  await page.keyboard.press("Backspace");
  await page.keyboard.press("Control+Space");
  await expect(page.getByRole("listbox")).toContainText(MARKUP);
  await melon.button("My work").click();
  await stillText("work");
  expect(await page.title()).toContain(MARKUP);
});
