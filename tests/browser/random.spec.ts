// Seeded edits, drops and switches. Whatever the page then shows as current must be what the command
// line answers for the files that it downloads.

import type { Page } from "@playwright/test";

import { bare, type Native, solveDownloads } from "./support/downloads.ts";
import { expect, test } from "./support/fixtures.ts";
import { random } from "./support/models.ts";
import type { Playground } from "./support/playground.ts";

const DECLARATIONS = "Friends(person, person)\nSmokes(person)\nCancer(person)\n";
const FORMULAS = ["Smokes(x) => Cancer(x)", "Friends(x, y) => (Smokes(x) <=> Smokes(y))", "!Friends(x, y)", "Smokes(x) ^ Cancer(x)", "!Cancer(x)"];
const PEOPLE = ["Anna", '"Anna"', "Bob", "Chris"];
const TABS = ["Result", "Result", "Probabilities", "Compare", "Step through", "Inside"];

/** The figures that are on the page and not marked as outdated, read in one go. */
function readCurrent(page: Page) {
  return page.evaluate(() => {
    const all = (selector: string) => [...document.querySelectorAll(selector)].filter((part) => !part.closest(".stale"));
    const text = (part?: Element | null) => part?.textContent ?? "";
    const row = (name: string) => all("[data-testid=comparison] tbody tr").find((row) => text(row.firstElementChild) === name);
    const cells = (name: string) => [...(row(name)?.querySelectorAll("td") ?? [])].map(text);
    const status = text(all("[data-testid=status]")[0]);
    const formulas = all("[data-testid=formulas] tbody td:last-child").map((cell) => Number(text(cell)) || 0);
    const costs = [
      ...(status === "optimal" ? all("[data-testid=cost]").map(text) : []),
      ...(formulas.length ? [formulas.reduce((a, b) => a + b)] : []),
      ...all("[data-testid=worlds] tbody tr:first-child td:nth-child(3)").map((cell) => text(cell).replace("tied", "")),
      ...cells("Cost").filter((_, index) => cells("Status")[index] === "optimal"),
      ...all("[data-testid=total]").filter((total) => text(total).includes("proven")).map((total) => text(total.querySelector("b"))),
      ...all("[data-testid=stage]").flatMap((stage) => /meets the bound at ([\d.]+),/.exec(text(stage))?.[1] ?? []),
    ];
    const isExact = text(all("[data-testid=marginals]")[0]).includes("exact");
    const chances = all("[data-testid=atoms] tbody tr").map((row) => [text(row.children[0]), text(row.children[2])]);
    return { status, costs: costs.map(Number), chances: chances.filter(([, chance]) => isExact && /^0\.\d+$/.test(chance)) };
  });
}

function compare({ status, costs, chances }: Awaited<ReturnType<typeof readCurrent>>, native: Native, history: string): number {
  if (["optimal", "infeasible"].includes(status)) expect(native.status, history).toBe(status);
  for (const cost of costs) expect(cost, history).toBeCloseTo(native.cost ?? NaN, 4);
  for (const [atom, chance] of chances) expect(Math.abs(Number(chance) - (native.probabilities.get(bare(atom)) ?? NaN)), history).toBeLessThan(6e-4);
  return costs.length + chances.length;
}

function actions(melon: Playground, next: (limit: number) => number): Record<string, () => Promise<unknown>> {
  const { page } = melon;
  const pick = <T>(choices: T[]) => choices[next(choices.length)];
  const formula = () => `${(next(30) - 8) / 10 || 2} ${pick(FORMULAS)}\n`;
  const fact = () => `${pick(["Smokes", "!Cancer"])}(${pick(PEOPLE)})\n`;
  const setting = async (change: () => Promise<unknown>) => {
    await melon.button("More settings").click();
    await change();
    await melon.button("Close").click();
  };
  const drop = async (files: Record<string, string>, editor: "Model" | "Evidence") => {
    const mark = `// ${next(1e9)}`;
    const [[name, text], ...others] = Object.entries(files);
    await melon.drop({ [name]: `${mark}\n${text}`, ...Object.fromEntries(others) });
    await expect(melon.editor(editor)).toContainText(mark);
  };
  const table = async () => {
    const guest = `Guest${next(1e6)}`;
    await melon.drop({ "Friends.csv": `who,whom\nBob,${guest}\n${pick(["Anna", "Chris"])},Bob\n` });
    await expect(melon.editor("Evidence")).toContainText(guest);
  };
  return {
    formula: () => melon.append("Model", formula()),
    fact: () => melon.append("Evidence", fact()),
    model: () => drop({ "m.mln": pick(["", "*"]) + DECLARATIONS + formula() + formula() }, "Model"),
    evidence: () => drop({ [pick(["a.db", "b.db"])]: fact() + fact() }, "Evidence"),
    table,
    tab: () => melon.tab(pick(TABS)),
    proof: async () => (await melon.tab("Inside"), melon.button("Proof").click()),
    end: async () => (await melon.tab("Step through"), page.getByRole("slider", { name: "Step" }).press("End")),
    solve: () => melon.button("Solve").click(),
    cpi: () => page.getByLabel(pick(["CPI", "CPA"]), { exact: true }).click(),
    method: () => page.getByLabel("Method", { exact: true }).selectOption(pick(["Full engine", "Paper’s algorithm"])),
    live: () => setting(() => page.getByLabel("Solve small models again").click()),
    whole: () => setting(() => page.getByLabel("Whole formulas").click()),
    dialect: () => setting(() => page.getByLabel("Dialect", { exact: true }).selectOption(pick(["Detect", "Tuffy", "Alchemy"]))),
    closed: () => setting(async () => (await page.getByLabel("Closed-world").fill(pick(["", "Friends"])), page.keyboard.press("Enter"))),
    drag: async () => {
      await melon.tab("Probabilities");
      await page.getByRole("slider", { name: "Weight" }).fill(String((next(30) - 5) / 10));
    },
  };
}

for (const seed of process.env.SEEDS?.split(",").map(Number) ?? [1, 2]) {
  test(`what is shown as current is the command line's answer, seed ${seed}`, async ({ melon, page }) => {
    const next = random(seed * 7919);
    const all = actions(melon, next);
    const [names, history] = [Object.keys(all), [] as string[]];
    await melon.open("#new", "ready");
    await all.model();
    await all.evidence();
    let compared = 0;
    while (history.length < 40) {
      history.push(names[next(names.length)]);
      await all[history.at(-1) ?? ""]();
      // At once, when old results are still about, and again when the new ones have had some time.
      const early = await readCurrent(page);
      const native = await solveDownloads(melon);
      const told = `${history.join(", ")}\n${JSON.stringify(native.texts)}`;
      compared += compare(early, native, told) + compare(await readCurrent(page), native, told);
    }
    expect(compared).toBeGreaterThan(20);
  });
}
