// Saved work, in IndexedDB because evidence can outgrow localStorage.

import { createStore, del, get, promisifyRequest, values } from "idb-keyval";

/** Version 1 of a record. `problem` is the stored form of a share link, with its own version. */
interface Work {
  version: 1;
  id: string;
  title: string;
  /** The fragment of the example or lesson that it began as, or empty. */
  origin: string;
  /** Milliseconds since 1970. */
  saved: number;
  problem: string;
}

const store = createStore("melon", "work");
/** When each record was saved, as far as this tab knows. */
const seen = new Map<string, number>();

export function newWorkId(): string {
  return Date.now().toString(36) + Math.random().toString(36).slice(2, 6);
}

export async function saveWork(id: string, title: string, origin: string, problem: string): Promise<void> {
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

/** Every record without its problem, newest first, as JSON. */
export async function listWork(): Promise<string> {
  const all = (await values<Work>(store)).sort((a, b) => b.saved - a.saved);
  const when = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
  return JSON.stringify(all.map((work) => ({ ...work, problem: "", when: when.format(work.saved) })));
}

export async function deleteWork(id: string): Promise<void> {
  await del(id, store);
}
