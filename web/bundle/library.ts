// Reads the examples and lessons into the JSON that web/src/page/state/library.rs describes.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";

import { marked } from "marked";
import { parse } from "yaml";

type Fields = Record<string, unknown>;

/** The front matter of a README.md: see docs/playground.md. */
interface FrontMatter {
  title?: string;
  summary?: string;
  view?: string;
  options?: Fields;
  expect?: { status: string; cost?: number };
  exercise?: { task: string; hint?: string; goals: Fields[]; options?: Fields };
}

export interface Entry {
  id: string;
  title: string;
  summary: string;
  html: string;
  view: string;
  /** In the stored form of a share link. */
  problem: string;
  expect: FrontMatter["expect"];
  exercise?: { task: string; hint: string; goals: Fields[]; solution: string };
}

const KEYS = {
  "front matter": ["title", "summary", "view", "options", "expect", "exercise"],
  options: ["method", "no_cpi", "no_cpa", "gap", "time_limit", "seed", "dialect", "query", "whole_formulas"],
  exercise: ["task", "hint", "goals", "options"],
  goal: ["text", "holds", "status", "cost", "rounds", "rows", "groundings", "method", "unchanged", "keeps"],
};

/** A misspelt key would otherwise be a goal that is always met. */
function checkKeys(kind: keyof typeof KEYS, fields: object = {}): void {
  const unknown = Object.keys(fields).find((key) => !KEYS[kind].includes(key));
  if (unknown) throw new Error(`unknown key "${unknown}" in ${kind}; known: ${KEYS[kind].join(", ")}`);
}

function readEntry(folder: string): Entry {
  const read = (name: string): string | undefined => {
    const path = join(folder, name);
    return existsSync(path) ? readFileSync(path, "utf8").replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n") : undefined;
  };
  const html = (markdown = ""): string => marked.parse(markdown, { async: false });

  const readme = read("README.md") ?? "";
  const [head = "", yaml = ""] = /^---\n(.*?)\n---(?:\n|$)/s.exec(readme) ?? [];
  const front = (parse(yaml) ?? {}) as FrontMatter;
  const { title = basename(folder), summary = "", view = "result", options, expect, exercise } = front;
  checkKeys("front matter", front);
  checkKeys("options", { ...options, ...exercise?.options });
  checkKeys("exercise", exercise);
  for (const goal of exercise?.goals ?? []) checkKeys("goal", goal);

  const problem = { melon: 1, title, model: read("model.mln"), evidence: read("evidence.db"), ...options };
  return {
    id: basename(folder).replace(/^\d+-/, ""),
    title,
    summary,
    html: html(readme.slice(head.length)),
    view,
    problem: JSON.stringify(problem),
    expect,
    exercise: exercise && {
      task: html(exercise.task),
      hint: html(exercise.hint),
      goals: exercise.goals,
      solution: JSON.stringify({
        ...problem,
        model: read("solution.mln") ?? problem.model,
        evidence: read("solution.db") ?? problem.evidence,
        ...exercise.options,
      }),
    },
  };
}

function readEntries(parent: string): Entry[] {
  return readdirSync(parent)
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .map((name) => join(parent, name))
    .filter((folder) => existsSync(join(folder, "model.mln")))
    .map((folder) => {
      try {
        return readEntry(folder);
      } catch (cause) {
        throw new Error(`${folder}/README.md: ${String(cause)}`);
      }
    });
}

export function readLibrary(root: string): { examples: Entry[]; lessons: Entry[] } {
  return { examples: readEntries(root), lessons: readEntries(join(root, "lessons")) };
}
