// The teacher's form, and what students get from it.

import { inflateSync } from "node:zlib";

import { expect, test } from "./support/fixtures.ts";
import { fragment, Playground } from "./support/playground.ts";

const MODEL = "*friends(person, person)\nsmokes(person)\n0.5 !smokes(x)\n";
const RULE = "2 friends(x, y) ^ smokes(x) => smokes(y)";
const PROBLEM = { model: MODEL, evidence: "friends(Anna, Bob)\nsmokes(Anna)", dialect: "tuffy" };

const stored = (link: string) => JSON.parse(inflateSync(Buffer.from(link.split("#v1.")[1], "base64url")).toString());

test("a mistyped goal is marked beside its field, is kept, and passes nobody", async ({ melon, page }) => {
  await melon.open(fragment(PROBLEM));
  await melon.button("Write a lesson").click();
  await melon.button("Add a goal").click();
  const field = (label: string) => page.getByLabel(label, { exact: true });
  const fault = (label: string) => field(label).locator("+ .fault");
  await expect(fault("Wording")).toContainText("no condition");
  await field("True in the answer").fill("!smoks(Bob)");
  await expect(fault("True in the answer")).toContainText("did you mean smokes?");
  await melon.expectFailure("smoks(Bob) is no atom");

  await field("True in the answer").fill("");
  await field("Probabilities").fill("smokes(Bob) 0 0.1");
  await expect(field("Probabilities")).toHaveAttribute("aria-invalid", "true");
  await melon.button("Close").click();
  await melon.expectFailure("cannot be read");
  await melon.button("Edit the lesson").click();
  await expect(field("Probabilities")).toHaveValue("smokes(Bob) 0 0.1");
  await field("Probabilities").fill("0 0.1 smokes(Bob)");
  await expect(fault("Probabilities")).toBeEmpty();
  await melon.expectFailure("which is above 0.1");
});

test("the form shows every condition that a goal has", async ({ melon, page }) => {
  const goal = {
    ...{ keeps: ["0.5 !smokes(x)"], method: "plain", status: "feasible", run: { method: "maxwalksat", no_cpa: true } },
    ...{ cost: [1, 2], rounds: [3, 4], groundings: [5, 6], rows: [7, 8], nodes: [9, 9], unchanged: "evidence", no_constants: true },
    ...{ may_change: { weights: 2, facts_removed: 1, predicates: ["friends"] }, like_solution: { evidence: ["smokes"], within: 0.1 } },
  };
  await melon.open(fragment({ ...PROBLEM, lesson: { goals: [goal] } }));
  await melon.button("For teachers: adapt this lesson").click();
  const values = {
    ...{ "Must still have": "0.5 !smokes(x)", "Student’s method": "Paper’s algorithm", Status: "feasible", "Solve it with": "MaxWalkSAT" },
    ...{ Cost: "1 2", Rounds: "3 4", "Ground clauses": "5 6", "ILP rows": "7 8", "Nodes of the tree": "9 9", "Must not change": "the evidence" },
    ...{ "Weights changed": "2", "Facts removed": "1", "Only facts about": "friends", "Generate facts about": "smokes", "Probabilities within": "0.1" },
  };
  for (const [label, value] of Object.entries(values)) {
    const field = melon.part("goal").getByLabel(label, { exact: true });
    await expect(field).toBeVisible();
    await expect(field).toHaveValue(value);
  }
  for (const label of ["New formulas may name no constants", "With CPI"]) await expect(page.getByLabel(label)).toBeChecked();
  await expect(page.getByLabel("With CPA")).not.toBeChecked();
});

test("the teacher switches between the start and the solution, and Share sends the start", async ({ melon, page, browser }) => {
  await melon.open(fragment(PROBLEM));
  await melon.tab("Step through");
  await melon.button("Write a lesson").click();
  await melon.button("Add a goal").click();
  await page.getByLabel("Opens on").selectOption("Probabilities");
  await page.getByText("More conditions").click();
  await page.getByLabel("Must answer as the solution does").check();
  await expect(melon.part("goal")).toContainText("no solution to compare with");
  await page.getByRole("dialog").getByRole("button", { name: "Solution", exact: true }).click();
  await melon.append("Model", RULE);
  await melon.expectStatus("optimal", 1);
  await melon.button("Start").click();
  await expect(melon.editor("Model")).not.toContainText("=>");
  await melon.append("Evidence", "\nfriends(Bob, Chris)");
  await melon.button("Solution").click();
  await expect(melon.editor("Model")).toContainText(RULE);
  await page.reload();
  await expect(melon.button("Solution")).toHaveAttribute("aria-pressed", "true");

  await melon.tab("Step through");
  await melon.button("Share").click();
  await expect(melon.part("warnings")).toBeEmpty();
  await melon.button("Close").click();
  const link = await melon.shareLink();
  expect(stored(link)).toMatchObject({ model: MODEL, evidence: expect.stringContaining("Chris"), lesson: { solution: { model: MODEL + RULE } } });

  const student = new Playground(await browser.newPage(), link);
  await student.open();
  await expect(student.page.getByRole("tab", { selected: true })).toHaveText("Probabilities");
  await student.append("Model", "2 friends(y, x) ^ smokes(x) => smokes(y)");
  await student.expectFailure(/^With only friends\(.*\), smokes\(.*\) as evidence/);
  await student.write("Model", `${MODEL}2.0 !smokes(a) v !friends(a, b) v smokes(b)`);
  await expect(student.part("exercise")).toHaveText("Solved");
  await student.button("Share").click();
  await expect(student.part("attempt")).toContainText("holds your changes");
  expect(stored(await student.page.getByLabel("Link to the lesson’s start").inputValue()).model).toBe(MODEL);
  await student.page.context().close();
});

test("Share warns of a start that passes and of a solution that fails", async ({ melon, page }) => {
  const lesson = { goals: [{ holds: ["!smokes(Bob)"] }], solution: { ...PROBLEM, model: MODEL + RULE } };
  await melon.open(fragment({ ...PROBLEM, lesson }));
  await melon.button("For teachers: adapt this lesson").click();
  await page.getByLabel("Task", { exact: true }).fill("Keep Bob healthy.");
  await melon.button("Share the lesson").click();
  await expect(melon.part("warnings").getByRole("listitem")).toHaveText([/start meets every goal/, /solution fails. Goal 1: .*smokes\(Bob\) is true/]);
});

test("a task without a goal is shown, with no verdict", async ({ melon, page }) => {
  await melon.open(fragment({ ...PROBLEM, lesson: { task: "Think about Bob." } }));
  await expect(page.getByText("Think about Bob.")).toBeVisible();
  await expect(melon.part("exercise")).toBeHidden();
});

test("a text that is hard to parse is shown", async ({ melon, page }) => {
  const fill = (piece: string, start = "") => (start + piece.repeat(20_000)).slice(0, 20_000);
  const texts = ["[a](".repeat(2000), fill("[a]("), fill("*a **"), fill("["), fill("> "), fill("http://a."), fill("a|\n", `${"a|".repeat(900)}\n${"-|".repeat(900)}\n`)];
  for (const [index, text] of texts.entries()) {
    await melon.open(fragment({ ...PROBLEM, title: `Text ${index}`, lesson: { text } }));
    await expect(page.getByRole("article", { name: `Text ${index}` }).locator(".prose")).toBeAttached();
    expect(await page.locator("article *").count()).toBeLessThan(25_000);
  }
});
