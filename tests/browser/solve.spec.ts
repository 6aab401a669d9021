import { expect, test } from "./support/fixtures.ts";
import { HUGE, maxCut } from "./support/models.ts";
import { fragment } from "./support/playground.ts";

test("a first visit shows smokers, solved", async ({ melon }) => {
  await melon.open();
  // Four smokers with cancer, and one friend who resists: 4 × (0.4 + 0.5) + 1.1.
  await melon.expectStatus("optimal", 4.7);
  await expect(melon.part("statement")).toContainText("Proven");
  await expect(melon.atom("smokes(Anna)")).toContainText(/true.*evidence/);
  await expect(melon.atom("cancer(Chris)")).toContainText(/true.*inferred/);
  await expect(melon.atom("smokes(Dana)")).toContainText(/false.*inferred/);
  await expect(melon.part("formulas").locator("tbody td:last-child")).toHaveText(["0", "1.1", "1.6", "2"]);
});

test("the table can be searched and filtered", async ({ melon, page }) => {
  await melon.open();
  await page.getByLabel("Search atoms").fill("bob");
  await expect(melon.part("atoms").getByRole("button")).toHaveText([/Bob/, /Bob/]);
  await page.getByLabel("Search atoms").fill("");
  await page.getByLabel("Show").selectOption("evidence");
  await expect(melon.part("atoms").getByRole("button")).toHaveText([/Anna/, /Edward/, /Frank/]);
});

test("smokers is solved on two threads, or on one if the switch says so", async ({ melon, page }) => {
  await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 }));
  await melon.open();
  // The example's few people may be done before a second thread wakes, so here are 60,000.
  const groups = Array.from({ length: 20_000 }, (_, n) => `smokes(A${n})\nfriends(A${n}, B${n})\nfriends(B${n}, C${n})`);
  await melon.drop({ "evidence.db": groups.join("\n") });
  // Each A costs 0.9 with cancer. B resisting costs 1.1, and B and C giving in would cost 1.8.
  await melon.expectStatus("optimal", 40_000);
  // The engine counts the pool's threads on which it ran grounding or solving tasks.
  await expect(melon.part("threads")).toHaveText("2");

  await page.getByLabel("Threads").selectOption("1");
  await melon.button("Solve").click();
  await expect(melon.part("threads")).toHaveText("1");
  await melon.expectStatus("optimal", 40_000);
});

test("the switches change the run and not the answer", async ({ melon, page }) => {
  await melon.open("#lesson=cpi");
  await expect(melon.part("round")).toHaveText("3");
  await page.getByLabel("CPI").uncheck();
  await expect(melon.part("round")).toHaveText("1");

  await melon.open("#example=smokers");
  await page.getByLabel("Method").selectOption("MaxWalkSAT");
  await melon.expectStatus("feasible", 4.7);
  await expect(melon.part("statement")).toContainText("Not proven");
  await page.getByLabel("Method").selectOption("Paper’s algorithm");
  await melon.expectStatus("optimal", 4.7);
});

test("a gap or a time limit ends a hard run, and nonsense in their place is refused", async ({ melon, page }) => {
  await melon.open(fragment({ ...maxCut(200), time_limit: 0.5 }), "feasible");
  await melon.button("More settings").click();
  await page.getByLabel("Time limit").fill("");
  await page.keyboard.press("Enter");
  await melon.button("Close").click();
  await page.getByLabel("Gap").fill("lots");
  await page.keyboard.press("Enter");
  await expect(page.locator("input:invalid")).toHaveCount(1);
  await page.getByLabel("Gap").fill("1");
  await page.keyboard.press("Enter");
  await melon.button("Solve").click();
  await melon.expectStatus("feasible");
  await expect(melon.part("statement")).not.toContainText("automatic");
});

for (const threads of [true, false]) {
  test.describe(threads ? "with threads" : "on one thread", () => {
    test.use({ isolated: threads, serviceWorkers: "block" });

    test("a long run shows progress, leaves the editors live, and stops with its best world", async ({ melon }) => {
      await melon.open();
      const { model, evidence } = maxCut(200);
      await melon.drop({ "prog.mln": model, "evidence.db": evidence });
      await melon.expectStatus("solving");
      for (const figure of ["cost", "bound", "round"]) await expect(melon.part(figure)).toHaveText(/^\d/);

      await melon.append("Model", "1 blue(x)");
      await expect(melon.part("problems")).toContainText("blue");
      await melon.expectStatus("solving");
      await melon.button("Solve").click();
      await melon.expectStatus("error");

      await melon.drop({ "prog.mln": model });
      await melon.expectStatus("solving");
      await expect.poll(async () => Number(await melon.part("cost").innerText())).toBeLessThan(500);
      await melon.button("Stop").click();
      await melon.expectStatus("feasible");
      await expect(melon.part("statement")).toContainText("You stopped");
      // The world that was kept is scored afresh, and must cost what the run said.
      const costs = melon.part("formulas").locator("tbody td:last-child");
      await expect(costs).toHaveCount(2);
      const total = (await costs.allInnerTexts()).reduce((sum, cost) => sum + Number(cost), 0);
      expect(total).toBeLessThan(500);
      await melon.expectStatus("feasible", total);

      await melon.choose("Examples", "Friends and smokers");
      await melon.expectStatus("optimal", 4.7);
    });

    test("a worker that runs out of memory says so and restarts", async ({ melon, page }) => {
      await page.addInitScript(() => Object.defineProperty(navigator, "deviceMemory", { value: 0.125 }));
      // The abort is an uncaught error in a worker, and here it is no fault.
      page.removeAllListeners("pageerror");
      await page.goto(melon.url + fragment(HUGE));
      await expect(melon.part("notice")).toContainText("ran out of memory");
      await expect(melon.part("statement")).toContainText("broke off");
      await melon.choose("Examples", "Friends and smokers");
      await melon.expectStatus("optimal", 4.7);
    });
  });
}

for (const twice of [false, true]) {
  test(`a crash${twice ? " of both workers" : ""} is reported, keeps the best world and restarts`, async ({ melon, page }) => {
    await melon.open();
    await melon.part("formulas").waitFor();
    // Faults follow messages and not a clock: one worker fails after it posts a world, the other as it lists it.
    for (const worker of page.workers().filter((worker) => worker.url().endsWith("solver.js"))) {
      await worker.evaluate((twice) => {
        const post = postMessage;
        globalThis.postMessage = (message) => {
          const hasWorld = typeof message === "string" && message.includes("\nred(");
          const listsWorld = twice && new TextDecoder().decode(message.reply).startsWith('{"Ok":{"text"');
          if (!listsWorld) post(message);
          if (hasWorld || listsWorld) reportError(new Error("a fault"));
        };
      }, twice);
    }
    await page.goto(melon.url + fragment(maxCut(200)));
    await expect(melon.part("notice")).toContainText("crashed");
    await melon.expectStatus("feasible");
    await expect(melon.part("statement")).toContainText("broke off");
    await melon.choose("Examples", "Friends and smokers");
    await melon.expectStatus("optimal", 4.7);
  });
}
