// A lecturer's own lesson, and the projector.

import { expect, test } from "./support/fixtures.ts";
import { fragment, Playground } from "./support/playground.ts";

const MODEL = "*wet(day)\nrain(day)\n1 !rain(d)\n";

test("a lesson is written in the page, and reaches a student as a link, a file or an embed", async ({ melon, page, browser }) => {
  await melon.open("#new", "ready");
  await melon.write("Model", MODEL);
  await melon.write("Evidence", "wet(Mon)");
  await melon.button("Write a lesson").click();
  const fill = (label: string, text: string) => page.getByLabel(label, { exact: true }).last().fill(text);
  await fill("Lesson title", "Weather");
  await fill("Text", "Rain makes things **wet**.");
  await fill("Task", "Explain the puddle.");
  await melon.button("Add a goal").click();
  await fill("Wording", "It rains when it is wet");
  await fill("True in the answer", "rain(Fri)\n!rain(Sat)");
  await fill("Hidden evidence", "wet(Fri)\n!wet(Sat)");
  const file = await melon.download(melon.button("Download the lesson"));
  await melon.button("Close").click();
  const link = new URL(await melon.shareLink()).hash;

  for (const way of ["link", "file", "embed"]) {
    const student = new Playground(await browser.newPage(), melon.url);
    await student.open({ link, embed: `?embed${link}` }[way]);
    if (way === "file") await student.drop({ "lesson.melon": file });
    const article = student.page.getByRole("article", { name: "Weather" });
    await expect(article.locator("strong")).toHaveText("wet");
    await student.expectFailure("On other evidence, rain(Fri) is false");
    await expect(student.page.locator("body")).not.toContainText("wet(Fri)");
    await student.append("Model", "2 wet(d) => rain(d)");
    await expect(student.part("exercise")).toHaveText("Solved");
    await student.button("Start again").click();
    await expect(student.editor("Model")).not.toContainText("=>");
    await student.page.context().close();
  }
});

test("a lesson's text is Markdown, and neither runs nor loads anything", async ({ melon, page }) => {
  const text = [
    "<script>document.title = 'ran'</script>",
    "A <b onmouseover=alert(1)>tag</b> <img src=missing.png onerror=alert(1)> <iframe src=frame.html></iframe>",
    "![a picture](picture.png) [script](javascript:alert(1)) [data](data:text/html,x) <javascript:alert(1)>",
    "<pre>a <img src=raw.png></pre> <code><img src=code.png></code>",
    '[quote](#lesson=cpi"onclick="alert(1)) *emphasis* `<i>`',
    "```\"><img src=fence.png>\ncode\n```",
  ].join("\n\n");
  const requests: string[] = [];
  page.on("request", (request) => /\.png|frame\.html/.test(request.url()) && requests.push(request.url()));
  await melon.open(fragment({ model: MODEL, lesson: { text, task: text, hint: text, goals: [{ text, why: text, holds: ["rain(Mon)"] }] } }));
  await melon.expectFailure("<script>");
  const found = await page.locator("article .prose *, .goals span *").evaluateAll((all) => ({
    tags: [...new Set(all.map((element) => element.localName))].sort(),
    attributes: [...new Set(all.flatMap((element) => element.getAttributeNames()))].sort(),
    links: [...new Set(all.flatMap((element) => element.getAttribute("href")?.[0] ?? []))],
  }));
  expect(found).toEqual({ tags: ["a", "code", "em", "p", "pre", "small", "span"], attributes: ["class", "href"], links: ["#"] });
  expect(requests).toEqual([]);
});

test("a shared built-in lesson keeps its text and its exercise", async ({ melon, page }) => {
  await melon.open("#lesson=worlds");
  await melon.append("Model", "5 !rain(d)");
  const link = await melon.shareLink();
  await page.goto("about:blank");
  await page.goto(link);
  await expect(page.getByRole("article")).toContainText("P ∝ exp(weight)");
  await expect(melon.part("exercise")).toHaveText("Solved");
});

test.describe("on a projector", () => {
  test.use({ viewport: { width: 1366, height: 768 } });

  for (const address of ["#lesson=cpi", "#example=smokers"]) {
    test(`every step of ${address} fits in large type, with its picture`, async ({ melon, page }) => {
      await melon.open(address);
      await melon.button("Present").click();
      await expect(melon.part("step")).toContainText("Round 1");
      expect(await melon.part("stage").evaluate((stage) => parseFloat(getComputedStyle(stage).fontSize))).toBeGreaterThan(19);
      const scrolls = (boxes: Element[]) => boxes.some((box) => box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth);
      const discs = new Set<number>();
      while ((await melon.part("step").innerText()) !== "The end") {
        await expect(melon.part("picture")).toBeInViewport({ ratio: 1 });
        expect(await page.locator("html, main, #panel").evaluateAll(scrolls)).toBe(false);
        discs.add(await melon.part("picture").locator("circle.disc").count());
        await page.keyboard.press("PageDown");
      }
      expect(discs.size).toBeGreaterThan(2);
      await page.keyboard.press("Escape");
      await expect(melon.editor("Model")).toBeVisible();
    });
  }
});

test("the presenter's keys work after a click anywhere", async ({ melon, page }) => {
  await melon.open("#lesson=cpi");
  await expect(melon.part("stage")).toBeVisible();
  const position = page.getByRole("slider", { name: "Step" });
  const targets = [page.getByRole("tab", { name: "Step through" }), page.getByLabel("CPA"), page.locator("#lesson-title"), melon.button("Solve")];
  for (const target of targets) {
    await target.click();
    for (const [key, value] of [["ArrowRight", "1"], ["PageDown", "2"], ["ArrowLeft", "1"], ["PageUp", "0"]]) {
      await page.keyboard.press(key);
      await expect(position).toHaveValue(value);
    }
  }
  // In an editor the arrows belong to the cursor.
  await melon.editor("Model").click();
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("PageDown");
  await expect(position).toHaveValue("1");
});
