import { gzipSync } from "node:zlib";

import { expect, test } from "./support/fixtures.ts";
import { fragment, Playground } from "./support/playground.ts";

const MODEL = "*wet(day)\nrain(day)\n2 wet(d) => rain(d)\n0.25 !rain(d)\n";

test("the editors highlight", async ({ melon }) => {
  await melon.open();
  const model = melon.editor("Model");
  await expect(model.locator(".token-weight").first()).toHaveText("1.5");
  await expect(model.locator(".token-predicate").first()).toHaveText("friends");
  await expect(melon.editor("Evidence").locator(".token-constant").first()).toHaveText("Anna");
});

test("a block comment is coloured to its end, even if it begins out of view", async ({ melon }) => {
  const hidden = "wet(Sun)\n".repeat(500);
  await melon.open(fragment({ model: MODEL, evidence: `wet("/*") // /*\n/*\n${hidden}\nwet(Sat) */ wet(Mon)` }));
  const evidence = melon.editor("Evidence");
  await expect(evidence.locator(".cm-line").first().locator("span")).toHaveText(["wet", '"/*"', "// /*"]);
  await evidence.press("ControlOrMeta+End");
  const last = evidence.locator(".cm-line", { hasText: "wet(Mon)" });
  await expect(last.locator(".token-comment")).toHaveText("wet(Sat) */");
  await expect(last.locator(".token-constant")).toHaveText("Mon");
});

test("a mistake is underlined in place as it is typed, after any characters", async ({ melon }) => {
  await melon.open();
  await melon.append("Model", "\n/* ∀ 🍉 é */ 1 smoks(x)");
  await expect(melon.editor("Model").locator(".cm-lintRange-error")).toHaveText("smoks");
  await expect(melon.part("problems")).toContainText("smokes");
  await melon.expectStatus("error");
  await melon.editor("Model").press("ControlOrMeta+z");
  await melon.expectStatus("optimal", 4.7);
  await expect(melon.page.locator(".cm-lintRange-error")).toHaveCount(0);
});

test("predicates complete, and constants of the right type", async ({ melon, page }) => {
  await melon.open(fragment({ model: "*owns(person, pet)\nhappy(person)", evidence: "owns(Bella, Benji)\n" }));
  await melon.editor("Evidence").press("ControlOrMeta+End");
  await page.keyboard.type("hap");
  await page.getByRole("option", { name: "happy" }).click();
  await page.keyboard.type("Be");
  await expect(page.getByRole("listbox").getByRole("option")).toHaveText([/Bella/]);
  await page.getByRole("option", { name: "Bella" }).click();
  await expect(melon.atom("happy(Bella)")).toContainText("evidence");
});

test("files open from the picker, however they are encoded", async ({ melon, page }) => {
  await melon.open();
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), melon.button("Open").click()]);
  const file = (name: string, buffer: Buffer) => ({ name, buffer, mimeType: "application/octet-stream" });
  await chooser.setFiles([
    file("rain.mln", Buffer.from(`\uFEFF${MODEL.replaceAll("\n", "\r\n")}`, "utf16le")),
    file("a.db.gz", gzipSync("wet(Mon)")),
    file("b.db", Buffer.from("wet(Été)", "latin1")),
  ]);
  await melon.expectStatus("optimal", 0.5);
  await expect(melon.atom("rain(Été)")).toContainText("true");
});

test("files can be dropped one after the other, and a query narrows the table", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "prog.mln": MODEL });
  await expect(melon.editor("Evidence")).not.toContainText("Anna");
  await melon.drop({ "evidence.db": "wet(Mon)\nwet(Tue)\nwet(Wed)", "query.db": "rain(Tue)" });
  await melon.expectStatus("optimal", 0.75);
  await expect(melon.part("atom-count")).toContainText("1 of 1 atom");
  // The atoms outside the query are still part of the world.
  await expect(melon.part("formulas").getByRole("row").last()).toContainText("0.75");
});

test("each opened model is saved at once, and typing meets its text", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "first.mln": MODEL, "evidence.db": "wet(Mon)" });
  await melon.expectStatus("optimal", 0.25);
  await melon.drop({ "second.mln": MODEL, "a.db": "wet(Tue)\nwet(Wed)" });
  await melon.expectStatus("optimal", 0.5);
  await melon.append("Evidence", " // mine");

  await melon.choose("My work", "first.mln");
  await expect(melon.editor("Evidence")).toHaveText("wet(Mon)");
  await melon.choose("My work", "second.mln");
  await expect(melon.editor("Evidence").locator(".cm-line")).toHaveText(["wet(Tue)", "wet(Wed) // mine"]);
});

test("a file that is not text is refused, and changes nothing", async ({ melon }) => {
  await melon.open();
  await melon.drop({ "photo.db": Buffer.from(Array.from({ length: 999 }, (_, n) => (n * n) % 7)) });
  await expect(melon.part("notice")).toContainText("photo.db is not text");
  await melon.expectStatus("optimal", 4.7);
});

test("inputs and results download", async ({ melon }) => {
  await melon.open(fragment({ model: MODEL, evidence: "wet(Mon)" }));
  await melon.button("Download").click();
  expect(await melon.download(melon.button(/^model\.mln/))).toBe(MODEL);
  expect(await melon.download(melon.button(/^evidence\.db/))).toBe("wet(Mon)");
  expect(await melon.download(melon.button(/^result\.db/))).toMatch(/^rain\("?Mon"?\)\n$/);
  const report = JSON.parse(await melon.download(melon.button(/^result\.json/)));
  expect(report).toMatchObject({ status: "optimal", cost: 0.25 });
});

test("work survives a reload, an example and a link", async ({ melon, page }) => {
  await melon.open();
  await melon.append("Evidence", "smokes(Zelda)");
  await page.getByLabel("CPA").uncheck();
  await expect(melon.atom("cancer(Zelda)")).toContainText("true");
  await page.reload();
  await expect(melon.atom("cancer(Zelda)")).toContainText("true");
  await expect(page.getByLabel("CPA")).not.toBeChecked();

  await melon.choose("Examples", "Friends and smokers");
  await melon.expectStatus("optimal", 4.7);
  await melon.open(fragment({ title: "Rain", model: MODEL }));
  await melon.append("Evidence", "wet(Mon)");
  await melon.expectStatus("optimal", 0.25);

  await melon.choose("My work", "Friends and smokers");
  await expect(melon.editor("Evidence")).toContainText("Zelda");
  await page.goto("about:blank");
  await melon.open();
  await expect(melon.editor("Evidence")).toHaveText("wet(Mon)");
});

test("two tabs on one piece of work lose nothing", async ({ melon, page, context }) => {
  await melon.open();
  await melon.append("Evidence", "smokes(Zelda)\n");
  await expect(melon.atom("cancer(Zelda)")).toBeVisible();
  const other = new Playground(await context.newPage(), page.url());
  await other.open();
  await other.append("Evidence", "smokes(Yuri)");
  await expect(other.atom("cancer(Yuri)")).toBeVisible();
  await page.bringToFront();
  await melon.append("Evidence", "smokes(Xena)");
  await expect(melon.atom("cancer(Xena)")).toBeVisible();
  await melon.choose("My work", "from another tab");
  await expect(melon.editor("Evidence")).toContainText("Yuri");
});

test("version 1 of saved work opens, a newer one says so, and deleting asks first", async ({ melon, page }) => {
  await melon.open();
  await page.evaluate(async () => {
    const request = indexedDB.open("melon");
    await new Promise((resolve) => (request.onsuccess = resolve));
    const records = request.result.transaction("work", "readwrite").objectStore("work");
    const problem = '{"melon":1,"model":"p(t)\\n1 p(A)\\n0.125 !p(x)"}';
    records.put({ version: 1, id: "old", title: "Old", origin: "", saved: 1, problem }, "old");
    records.put({ version: 2, id: "new", title: "Newer", saved: 2 }, "new");
    await new Promise((resolve) => (records.transaction.oncomplete = resolve));
  });
  await melon.choose("My work", /^Old/);
  await melon.expectStatus("optimal", 0.125);
  await melon.choose("My work", /^Newer/);
  await expect(melon.part("notice")).toContainText("newer");
  page.once("dialog", (dialog) => dialog.accept());
  await melon.choose("My work", "Delete");
  await expect(melon.part("work").getByRole("listitem")).toHaveText([/Old/]);
});
