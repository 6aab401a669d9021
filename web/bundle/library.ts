// Reads the examples and lessons into the JSON that web/src/page/state/library.rs describes.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";

import { parse } from "yaml";

type Fields = Record<string, unknown>;

/** The front matter of a README.md: see docs/lessons.md. */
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
  /** Markdown. A lesson has it in its problem instead. */
  text: string;
  view: string;
  /** In the stored form of a share link. */
  problem: string;
  expect: FrontMatter["expect"];
  hasExercise: boolean;
}

const KEYS = {
  "front matter": ["title", "summary", "view", "options", "expect", "exercise"],
  options: ["method", "no_cpi", "no_cpa", "gap", "time_limit", "seed", "dialect", "query", "whole_formulas"],
  exercise: ["task", "hint", "goals", "options"],
  goal: [
    ...["text", "why", "evidence", "run", "holds", "probability", "status", "method"],
    ...["cost", "rounds", "rows", "groundings", "nodes"],
    ...["unchanged", "keeps", "may_change", "no_constants", "like_solution"],
  ],
  may_change: ["weights", "added", "removed", "facts_added", "facts_removed", "predicates"],
  like_solution: ["evidence", "within"],
  run: ["method", "no_cpi", "no_cpa"],
};

/** A misspelt key would otherwise be a goal that is always met. */
function checkKeys(kind: keyof typeof KEYS, fields: object = {}): void {
  const unknown = Object.keys(fields).find((key) => !KEYS[kind].includes(key));
  if (unknown) throw new Error(`unknown key "${unknown}" in ${kind}; known: ${KEYS[kind].join(", ")}`);
}

function readEntry(folder: string, isLesson: boolean): Entry {
  const read = (name: string): string | undefined => {
    const path = join(folder, name);
    return existsSync(path) ? readFileSync(path, "utf8").replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n") : undefined;
  };

  const readme = read("README.md") ?? "";
  const [head = "", yaml = ""] = /^---\n(.*?)\n---(?:\n|$)/s.exec(readme) ?? [];
  const front = (parse(yaml) ?? {}) as FrontMatter;
  const { title = basename(folder), summary = "", view = "result", options, expect, exercise } = front;
  checkKeys("front matter", front);
  checkKeys("options", options);
  checkKeys("exercise", exercise);
  checkKeys("run", exercise?.options);
  for (const goal of exercise?.goals ?? []) {
    checkKeys("goal", goal);
    for (const key of ["run", "may_change", "like_solution"] as const) checkKeys(key, goal[key] as Fields | undefined);
  }

  const text = readme.slice(head.length).trim();
  const texts = { model: read("model.mln"), evidence: read("evidence.db") };
  const run = { method: options?.method, no_cpi: options?.no_cpi, no_cpa: options?.no_cpa };
  const solution = exercise && {
    model: read("solution.mln") ?? texts.model,
    evidence: read("solution.db") ?? texts.evidence,
    run: { ...run, ...exercise.options },
  };
  const { task, hint, goals } = exercise ?? {};
  const lesson = isLesson ? { text, view, task, hint, goals, start: { ...texts, run }, solution } : undefined;
  return {
    id: basename(folder).replace(/^\d+-/, ""),
    title,
    summary,
    text: isLesson ? "" : text,
    view,
    problem: JSON.stringify({ melon: 1, title, ...texts, dialect: "tuffy", ...options, lesson }),
    expect,
    hasExercise: exercise !== undefined,
  };
}

function readEntries(parent: string, areLessons: boolean): Entry[] {
  return readdirSync(parent)
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .map((name) => join(parent, name))
    .filter((folder) => existsSync(join(folder, "model.mln")))
    .map((folder) => {
      try {
        return readEntry(folder, areLessons);
      } catch (cause) {
        throw new Error(`${folder}/README.md: ${String(cause)}`);
      }
    });
}

export function readLibrary(root: string): { examples: Entry[]; lessons: Entry[] } {
  return { examples: readEntries(root, false), lessons: readEntries(join(root, "lessons"), true) };
}
