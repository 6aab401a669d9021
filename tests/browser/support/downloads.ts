// What the command line makes of the files that the page offers.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import type { Playground } from "./playground.ts";
import { MELON } from "./site.ts";

export interface Native {
  texts: Record<string, string>;
  /** Missing if the files are refused. */
  status?: string;
  cost: number | null;
  /** By atom, without quotes and spaces. */
  probabilities: Map<string, number>;
}

export const bare = (atom: string) => atom.replace(/[" ]/g, "");

/** Downloads the inputs, and runs the command that the page gives for them. */
export async function solveDownloads(melon: Playground): Promise<Native> {
  await melon.button("Download").click();
  const words = (await melon.part("command").innerText()).split(" ").slice(2);
  const texts: Record<string, string> = {};
  for (const name of words.filter((word) => /^\w+\.(mln|db)$/.test(word))) {
    // Chromium drops a page's downloads beyond ten a second.
    await melon.page.waitForTimeout(120);
    texts[name] = await melon.download(melon.button(new RegExp(`^${name} `)));
  }
  await melon.button("Close").click();

  const cwd = mkdtempSync(join(tmpdir(), "melon-"));
  for (const [name, text] of Object.entries(texts)) writeFileSync(join(cwd, name), text);
  const run = (...command: string[]) => JSON.parse(spawnSync(MELON, [...command, "--json"], { cwd, encoding: "utf8" }).stdout);
  const { status, cost } = run("solve", ...words);
  const { marginals = [] } = run("marginals", ...words.filter((word) => word in texts || word === "--query-file"));
  rmSync(cwd, { recursive: true });
  const listed = marginals as { atom: string; probability: number }[];
  return { texts, status: status === "error" ? undefined : status, cost, probabilities: new Map(listed.map(({ atom, probability }) => [bare(atom), probability])) };
}
