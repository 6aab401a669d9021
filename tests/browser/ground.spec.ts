// UAI and WCNF files. Expected values are worked out here, from the tables and the clauses.

import { expect, test } from "./support/fixtures.ts";

/** P(a) P(b | a), with two values for a and three for b. */
const UAI = "BAYES\n2\n2 3\n2\n1 0\n2 0 1\n\n2\n0.6 0.4\n\n6\n0.5 0.3 0.2\n0.1 0.1 0.8\n";
/** Not both, and each is wanted. */
const WCNF = "c two rivals\nh -1 -2 0\n3 1 0\n2 2 0\n";

test("a UAI file and its evidence are solved, summed, shared and downloaded", async ({ melon, page }) => {
  await melon.open();
  await melon.drop({ "pair.uai": UAI });
  await expect(melon.part("dialect")).toHaveText("read as UAI");
  await expect(melon.editor("Evidence")).not.toContainText("Anna");
  await melon.expectStatus("optimal", Number(Math.log(0.6 / 0.4).toFixed(6)));
  await expect(melon.atom("X(1, 2)")).toContainText("true");
  await expect(melon.atom("X(1, 2)")).toContainText((0.6 * 0.2 + 0.4 * 0.8).toFixed(3));

  await melon.drop({ "pair.uai.evid": "1 1 0\n" });
  const posterior = ((0.6 * 0.5) / (0.6 * 0.5 + 0.4 * 0.1)).toFixed(3);
  await expect(melon.atom("X(0, 0)")).toContainText(posterior);

  await melon.button("Download").click();
  expect(await melon.download(melon.button(/^model\.uai The/))).toBe(UAI);
  await page.keyboard.press("Escape");

  const link = await melon.shareLink();
  await page.goto("about:blank");
  await page.goto(link);
  await expect(melon.atom("X(0, 0)")).toContainText(posterior);
  await melon.tab("Probabilities");
  await expect(melon.part("worlds").locator("tbody td:last-child").first()).toHaveText(posterior);
});

test("a WCNF file is opened and edited, and every tab works or says why not", async ({ melon, page }) => {
  await melon.open();
  await page.locator("[type=file]").setInputFiles({ name: "rivals.wcnf", mimeType: "text/plain", buffer: Buffer.from(WCNF) });
  await expect(melon.part("dialect")).toHaveText("read as WCNF");
  await melon.expectStatus("optimal", 2);
  await expect(melon.atom("X(1)")).toContainText((Math.exp(3) / (1 + Math.exp(2) + Math.exp(3))).toFixed(3));
  await melon.append("Model", "4 -1 0\n");
  await melon.expectStatus("optimal", 3);

  await melon.tab("Learn");
  await expect(page.getByRole("tabpanel")).toContainText("A WCNF file has no formulas");
  await melon.tab("Step through");
  await expect(melon.part("step")).toContainText("Round 1");
  await melon.tab("Compare");
  await expect(melon.part("comparison").getByRole("row", { name: /^Cost/ }).getByRole("cell")).toHaveText(["3", "3", "3", "3", "3"]);

  await melon.drop({ "rain.mln": "Rain\n-1.5 Rain\n0.5 Rain" });
  await melon.expectStatus("optimal", 0.5);
});

test("a broken ground file gets its line, and two are not joined", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "broken.wcnf": WCNF + "2 1 x 0\n" });
  await melon.expectStatus("error");
  await expect(melon.part("problems")).toContainText("line 5");
  await melon.drop({ "a.wcnf": WCNF, "b.uai": UAI });
  await expect(melon.part("notice")).toContainText("is a whole model");
});
