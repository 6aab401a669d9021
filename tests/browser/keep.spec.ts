// Keeping people's work, and running on a small device.

import { expect, test } from "./support/fixtures.ts";
import { fragment, Playground } from "./support/playground.ts";

test("the first save asks for persistent storage, and My work says that it may be cleared", async ({ melon, page }) => {
  await page.addInitScript(() => {
    navigator.storage.persist = async () => !(document.body.dataset.asked = "yes");
  });
  await melon.open();
  await expect(page.locator("body")).not.toHaveAttribute("data-asked");
  await melon.append("Evidence", "smokes(Zelda)");
  await expect(page.locator("body")).toHaveAttribute("data-asked");
  await melon.button("My work").click();
  await expect(page.getByRole("dialog")).toContainText("may clear it");
});

test("all work is exported, and imported without replacing anything", async ({ melon, page, browser }) => {
  for (const title of ["Größe", "Second"]) {
    await page.goto("about:blank");
    await melon.open(fragment({ title, model: "p(t)\n1 p(A)\n" }));
    await melon.append("Model", "0.25 !p(x)");
    await melon.expectStatus("optimal", 0.25);
  }
  await melon.button("My work").click();
  const file = await melon.download(melon.button("Export all"));
  await melon.button("Close").click();

  const other = new Playground(await browser.newPage(), melon.url);
  await other.open();
  await other.button("My work").click();
  const [chooser] = await Promise.all([other.page.waitForEvent("filechooser"), other.button("Import").click()]);
  await chooser.setFiles({ name: "all.melon-work", mimeType: "application/json", buffer: Buffer.from(file) });
  await expect(other.part("work").getByRole("listitem")).toHaveText([/Second/, /Größe/]);
  await other.button(/^Größe/).click();
  await other.expectStatus("optimal", 0.25);
  await other.page.context().close();

  await melon.append("Model", "\n0.25 !p(A)");
  await melon.expectStatus("optimal", 0.5);
  await melon.drop({ "all.melon-work": file });
  await expect(melon.part("work").getByRole("listitem")).toHaveText([/Second/, /Second/, /Größe/]);
  await melon.button(/^Second/).first().click();
  await melon.expectStatus("optimal", 0.5);

  await melon.drop({ "cut.melon-work": file.slice(0, -9) });
  await expect(melon.part("notice")).toContainText("cut.melon-work could not be imported");
});

test.describe("on a device with little memory", () => {
  test.use({ serviceWorkers: "block" });

  test("the page and the solver take the shared memory that can be had", async ({ melon, context }) => {
    // Runs first in the page and in each solver, and refuses more than 128 MiB.
    const refusal = `WebAssembly.Memory = new Proxy(WebAssembly.Memory, { construct(Memory, [size]) {
      if (size.maximum > 2048) throw new RangeError("Out of memory");
      return new Memory(size);
    } });`;
    const patched = new Set<string>();
    await context.route(/\/(boot|solver)\.js$/, async (route) => {
      const response = await route.fetch();
      patched.add(response.url());
      await route.fulfill({ response, body: refusal + (await response.text()) });
    });
    await melon.open();
    await melon.expectStatus("optimal", 4.7);
    await expect(melon.part("one-thread")).toHaveCount(0);
    expect(patched.size).toBe(2);
  });

  for (const wording of ["out of memory", "Out of memory", "Array buffer allocation failed"]) {
    test(`a browser's "${wording}" is recognised`, async ({ melon, page }) => {
      await melon.open();
      await melon.part("formulas").waitFor();
      for (const worker of page.workers().filter((worker) => worker.url().endsWith("solver.js"))) {
        await worker.evaluate((wording) => {
          const post = postMessage;
          globalThis.postMessage = (message) => (message.kind === "done" ? reportError(new RangeError(wording)) : post(message));
        }, wording);
      }
      await melon.button("Solve").click();
      await expect(melon.part("notice")).toContainText("ran out of memory");
    });
  }
});

test("a title is saved as it is typed", async ({ melon, page }) => {
  await melon.open();
  await page.getByLabel("Title").fill("Half a tit");
  await expect(page).toHaveURL(/#work=/);
  await expect(page.getByText("Saved in this browser")).toBeVisible();
  await page.reload();
  await expect(page.getByLabel("Title")).toHaveValue("Half a tit");
});

test("lessons that are done in two tabs are all ticked, and exported", async ({ melon, context, browser }) => {
  const other = new Playground(await context.newPage(), melon.url);
  await melon.open("#lesson=worlds");
  await other.open("#lesson=cpi");
  for (const [tab, editor, answer] of [[other, "Evidence", "tells(Dana, Emil)"], [melon, "Model", "5 !rain(d)"]] as const) {
    await tab.page.bringToFront();
    await tab.append(editor, answer);
    await expect(tab.part("exercise")).toHaveText("Solved");
  }
  await melon.button("My work").click();
  const file = await melon.download(melon.button("Export all"));

  const elsewhere = new Playground(await browser.newPage(), melon.url);
  await elsewhere.open();
  await elsewhere.drop({ "all.melon-work": file });
  await elsewhere.button("Close").click();
  await elsewhere.button("Lessons").click();
  await expect(elsewhere.button(/^Done/)).toHaveText([/Worlds and weights/, /Cutting plane inference/]);
  await elsewhere.page.context().close();
});

const LESSON = fragment({ model: "p(t)\n1 p(A)\n", lesson: { goals: [{ holds: ["!p(A)"] }] } });

test("a teacher's link offers one's own attempt when it is opened again", async ({ melon, page }) => {
  await melon.open(LESSON);
  await melon.append("Model", "2 !p(x)");
  await expect(melon.part("exercise")).toHaveText("Solved");
  await expect(melon.part("offer")).toHaveCount(0);
  await page.goto("about:blank");
  await melon.open(LESSON);
  await expect(melon.editor("Model")).not.toContainText("!p(x)");
  await melon.button("Go on with my attempt").click();
  await expect(melon.part("exercise")).toHaveText("Solved");
});

test("an embed says that it saves nothing, keeps an attempt, and asks before it is left", async ({ melon, page }) => {
  await melon.open(`?embed${LESSON}`);
  await expect(melon.part("unsaved")).toBeHidden();
  await melon.append("Model", "2 !p(x)");
  await expect(melon.part("unsaved")).toContainText("not saved");
  await melon.button("Start again").click();
  await melon.button("Go on with my attempt").click();
  await expect(melon.part("exercise")).toHaveText("Solved");
  const [dialog] = await Promise.all([page.waitForEvent("dialog"), page.close({ runBeforeUnload: true })]);
  expect(dialog.type()).toBe("beforeunload");
  await dialog.accept();
});
