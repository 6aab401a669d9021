// Saved work, in IndexedDB because evidence can outgrow localStorage.

import { createStore, del, get, promisifyRequest, values } from "idb-keyval";

import { addPassed, passedLessons } from "./ticks.ts";

/** Version 1 of a record. `problem` is the stored form of a share link, with its own version. */
interface Work {
  version: 1;
  id: string;
  title: string;
  /** The fragment of the example or lesson that it began as, `link=` and the fingerprint of a link, or empty. */
  origin: string;
  /** Milliseconds since 1970. */
  saved: number;
  problem: string;
}

const store = createStore("melon", "work");
/** When each record was saved, as far as this tab knows. */
const seen = new Map<string, number>();

let hasAsked = false;

/** A browser may clear what is not persistent. Some put the question to the user, so it waits for a reason. */
function askToPersist(): void {
  if (!hasAsked) navigator.storage?.persist?.().catch(() => undefined);
  hasAsked = true;
}

export async function isPersistent(): Promise<boolean> {
  return (await navigator.storage?.persisted?.().catch(() => false)) ?? false;
}

export function newWorkId(): string {
  return Date.now().toString(36) + Math.random().toString(36).slice(2, 6);
}

export async function saveWork(id: string, title: string, origin: string, problem: string): Promise<void> {
  askToPersist();
  await store("readwrite", (records) => {
    const request = records.get(id) as IDBRequest<Work | undefined>;
    request.onsuccess = () => {
      const old = request.result;
      if (old && old.saved !== seen.get(id)) {
        const copy = { ...old, id: newWorkId(), title: `${old.title} (from another tab)` };
        records.put(copy, copy.id);
      }
      const work: Work = { version: 1, id, title, origin, saved: Date.now(), problem };
      records.put(work, id);
      seen.set(id, work.saved);
      records.transaction.commit();
    };
    return promisifyRequest(records.transaction);
  });
}

/** A record as JSON, or `null`. */
export async function loadWork(id: string): Promise<string> {
  const work = await get<Work>(id, store);
  if (work) seen.set(id, work.saved);
  return JSON.stringify(work ?? null);
}

async function newestFirst(): Promise<Work[]> {
  return (await values<Work>(store)).sort((a, b) => b.saved - a.saved);
}

const when = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const summary = (work: Work): Work & { when: string } => ({ ...work, problem: "", when: when.format(work.saved) });

/** Every record without its problem, newest first, as JSON. */
export async function listWork(): Promise<string> {
  return JSON.stringify((await newestFirst()).map(summary));
}

/** The newest record that began as `origin` and differs from `problem`, likewise, or `null`. */
export async function findWork(origin: string, problem: string): Promise<string> {
  const found = (await newestFirst()).find((work) => work.origin === origin && work.problem !== problem);
  return JSON.stringify(found ? summary(found) : null);
}

export async function deleteWork(id: string): Promise<void> {
  await del(id, store);
}

/** Every record as it is stored, and the lessons that are done, in one JSON text. */
export async function exportWork(): Promise<string> {
  return JSON.stringify({ melon_work: 1, work: await values<Work>(store), passed: passedLessons() });
}

function isWork(record: Partial<Work> | null): record is Work {
  const texts = [record?.title, record?.origin, record?.problem];
  const isDated = typeof record?.saved === "number" && !Number.isNaN(new Date(record.saved).getTime());
  return record?.version === 1 && typeof record.id === "string" && isDated && texts.every((text) => typeof text === "string");
}

/** Adds what `exportWork` wrote, and counts what was new. It replaces nothing, and takes all of the file or none. */
export async function importWork(json: string): Promise<number> {
  const { melon_work: version, work, passed } = JSON.parse(json) as { melon_work?: number; work?: Partial<Work>[]; passed?: unknown };
  if (version !== 1 || !Array.isArray(work) || !work.every(isWork)) throw new Error("not an export");
  const saved = await values<Work>(store);
  const content = ({ origin, problem }: Work): string => `${origin}\n${problem}`;
  const [known, taken] = [new Set(saved.map(content)), new Set(saved.map(({ id }) => id))];
  const added = work.filter((record) => !known.has(content(record)));
  askToPersist();
  await store("readwrite", (records) => {
    for (const record of added) {
      let { id } = record;
      while (taken.has(id) || !/^\w+$/.test(id)) id = newWorkId();
      taken.add(id);
      records.add({ ...record, id }, id);
    }
    return promisifyRequest(records.transaction);
  });
  addPassed(passed);
  return added.length;
}
