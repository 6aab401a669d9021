import { expect, test } from "./support/fixtures.ts";
import { fragment } from "./support/playground.ts";

const MODEL = "*Wet(day)\nRain(day)\n2 Wet(d) => Rain(d)\n0.25 !Rain(d)\n";

test("a dropped table that is named after its predicate joins the evidence", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "weather.mln": MODEL, "wet.csv": "day;value\nMon;yes\nTue;no\nWed;yes\n" });
  await melon.expectStatus("optimal", 0.5);
  await expect(melon.editor("Evidence")).toContainText("!Wet(Tue)");
  await expect(melon.editor("Evidence")).not.toContainText("Anna");

  await melon.append("Evidence", "Wet(Sun)");
  await melon.drop({ "wet.csv": "day\nFri\nSat\n" });
  await melon.expectStatus("optimal", 0.75);
  await expect(melon.editor("Evidence")).not.toContainText("Mon");
  await expect(melon.editor("Evidence")).toContainText("Wet(Sun)");
});

test("any other table gets its questions asked", async ({ melon, page }) => {
  await melon.open(fragment({ model: MODEL, evidence: "Wet(Sun)" }));
  await melon.drop({ "data.csv": "Mon\n<b>Tue</b>\n" });
  await expect(melon.part("table")).toContainText("the model does not declare");
  await page.getByLabel("Predicate", { exact: true }).fill("Wet");
  await page.getByLabel("The first row is a header").uncheck();
  await expect(melon.part("table").locator("pre")).toHaveText('Wet(Mon)\nWet("<b>Tue</b>")');
  await melon.button("Add to the evidence").click();
  await melon.expectStatus("optimal", 0.75);
});

test("a table's columns and its delimiter can be named", async ({ melon, page }) => {
  await melon.open();
  await melon.drop({ "friends.csv": "since:to:from:note\n2019:Bob:Anna:x\n" });
  await page.getByLabel("Delimiter").fill(":");
  await page.getByLabel("Columns").fill("from, to");
  await expect(melon.part("table")).toContainText("friends(Anna, Bob)");
});

test("a table that is left out changes nothing", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "friends.csv": "a,b,c,d\n1,2,3,4\n" });
  await expect(melon.part("table")).toContainText("Line 2: This row has 4 cells");
  await melon.button("Leave this file out").click();
  await melon.expectStatus("optimal", 4.7);
});

test("pracmln's and LoMRF's files are detected", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "a.mln": "jogs(person)\nfit(person)\n1 jogs(?x) => fit(?x)", "a.db": "jogs(pia)" });
  await expect(melon.part("dialect")).toHaveText("read as pracmln");
  await expect(melon.atom("fit(pia)")).toContainText("true");
  await melon.drop({ "b.mln": "t = {0,...,2}\nOn(t)\nOn(x) => On(x++).\nOn(1).\n-1 On(x)", "b.db": "" });
  await expect(melon.part("dialect")).toHaveText("read as LoMRF");
  await melon.expectStatus("optimal", 2);
  await expect(melon.part("problems")).not.toContainText("--");
});
