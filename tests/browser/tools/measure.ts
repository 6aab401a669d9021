// Prints the tables of docs/hosting.md. Run by scripts/measure.

import { spawnSync } from "node:child_process";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { chromium, type Page } from "@playwright/test";

import { readLibrary } from "../../../web/bundle/library.ts";
import { launchOptions } from "../support/chromium.ts";
import { Playground } from "../support/playground.ts";
import { MELON, ROOT, Site } from "../support/site.ts";

const RUNS = Number(process.env.RUNS ?? 3);
const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1];
const row = (...cells: unknown[]) => console.log(`| ${cells.join(" | ")} |`);

function table(...heads: string[]) {
  console.log();
  row(...heads);
  row(...heads.map(() => "---"));
}

/**
 * Milliseconds from the `event` that `act` causes until the page has the new status and cost, and
 * until a frame has been drawn with those and with the new text in the editors, if there is any.
 */
async function timed(page: Page, event: string, act: () => Promise<void>): Promise<{ answer: number; drawn: number }> {
  const watch = await page.evaluateHandle((event) => {
    const [status, editor] = ["status", "evidence"].map((id) => document.querySelector(`[data-testid=${id}]`) as Element);
    const oldText = event === "change" ? editor.textContent : undefined;
    const elapsed = new Promise<{ answer: number; drawn: number }>((resolve) => {
      let [start, solving, answer] = [0, false, 0];
      addEventListener(event, () => (start = performance.now()), { once: true, capture: true });
      const observer = new MutationObserver(() => {
        if (status.textContent === "solving") solving = true;
        else if (solving) answer ||= performance.now() - start;
        if (!answer || editor.textContent === oldText) return;
        requestAnimationFrame(() => setTimeout(() => resolve({ answer, drawn: performance.now() - start })));
      });
      for (const part of [status, editor]) observer.observe(part, { subtree: true, characterData: true, childList: true });
    });
    return { elapsed };
  }, event);
  await act();
  return watch.evaluate(({ elapsed }) => elapsed);
}

const browser = await chromium.launch(launchOptions);
const site = await new Site(false).start();

/** A fresh profile that solves only when told to, so that each timed run loads its model. */
async function visit(threads: number): Promise<Playground> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.addInitScript((threads) => {
    localStorage.setItem("melon.v1.live", "false");
    localStorage.setItem("melon.v1.threads", String(threads));
  }, threads);
  const melon = new Playground(page, site.url);
  await melon.open();
  await melon.part("formulas").waitFor();
  return melon;
}

const melon = await visit(2);
console.log(`Chromium ${browser.version()}. First visit: ${Math.round(site.gzipped() / 1000)} kB gzipped.`);

table("Example or lesson", "Solve again");
const { examples, lessons } = readLibrary(join(ROOT, "examples"));
for (const [kind, entries] of [["example", examples], ["lesson", lessons]] as const) {
  for (const { id, title, expect } of entries) {
    await melon.page.goto(`${site.url}#${kind}=${id}`);
    await melon.page.waitForFunction((title) => document.title.startsWith(title), title);
    await melon.expectStatus(expect?.status ?? "optimal");
    const times = [];
    for (let run = 0; run < RUNS; run++) {
      await melon.append("Model", "\n");
      await melon.page.waitForTimeout(400);
      times.push((await timed(melon.page, "click", () => melon.button("Solve").click())).answer);
    }
    row(title, `${median(times).toFixed(0)} ms`);
  }
}
await melon.page.context().close();

const seconds = (time: number) => `${time.toFixed(time < 0.2 ? 3 : 2)} s`;
const speedUps: unknown[][] = [];
const folders = process.argv.slice(2);
if (folders.length) table("Benchmark", "Proven cost", "Native", "Dropped", "Ratio", "All drawn", "Ratio", "Solved again");
for (const folder of folders) {
  const files = ["prog.mln", "evidence.db", "query.db"].map((name) => join(folder, name));
  const natively: number[] = [];
  const drawn: number[] = [];
  // By number of threads.
  const dropped: number[][] = [[], [], []];
  const again: number[][] = [[], [], []];
  let cost = NaN;
  for (let run = 0; run < RUNS; run++) {
    const words = ["solve", files[0], files[1], "--query-file", files[2], "--solver", "microlp", "--threads", "2", "--json"];
    // Timed by a shell once the browser has settled: Node takes longer to start a process than some runs take.
    await sleep(500);
    const shell = ["-c", 'TIMEFORMAT=%R; time "$@" 2>/dev/null', "-", MELON, ...words];
    const { stdout, stderr } = spawnSync("bash", shell, { encoding: "utf8", maxBuffer: 2 ** 30 });
    natively.push(1000 * Number(stderr));
    cost = Number(JSON.parse(stdout).cost.toFixed(6));

    for (const threads of [1, 2]) {
      const melon = await visit(threads);
      const { page } = melon;
      const times = await timed(page, "change", () => page.locator("[type=file]").setInputFiles(files));
      dropped[threads].push(times.answer);
      if (threads === 2) drawn.push(times.drawn);
      await melon.expectStatus("optimal", cost);
      await melon.part("formulas").waitFor();
      await page.waitForTimeout(300);
      again[threads].push((await timed(page, "click", () => melon.button("Solve").click())).answer);
      await page.context().close();
    }
  }
  const name = basename(folder).toUpperCase();
  const series = [natively, dropped[2], drawn, again[2], dropped[1], again[1]];
  const [native, first, complete, second, firstAlone, secondAlone] = series.map((runs) => median(runs) / 1000);
  const against = (time: number) => [seconds(time), (time / native).toFixed(1)];
  row(name, cost, seconds(native), ...against(first), ...against(complete), seconds(second));
  speedUps.push([name, seconds(firstAlone), (firstAlone / first).toFixed(2), seconds(secondAlone), (secondAlone / second).toFixed(2)]);
}
if (folders.length) table("On one thread", "Dropped", "Speed-up of two", "Solved again", "Speed-up of two");
for (const cells of speedUps) row(...cells);

await browser.close();
site.stop();
