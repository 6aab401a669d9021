// The lessons whose exercise is done. Storage is read anew each time, so that tabs add to each other's.

const KEY = "melon.v1.passed";
/** Where storage is forbidden, ticks still hold for this visit. */
const inThisTab = new Set<string>();

export function passedLessons(): string[] {
  try {
    addValid(JSON.parse(localStorage.getItem(KEY) ?? "[]"));
  } catch {
    // Forbidden or damaged.
  }
  return [...inThisTab];
}

function addValid(lessons: unknown): void {
  for (const lesson of Array.isArray(lessons) ? lessons : []) if (typeof lesson === "string") inThisTab.add(lesson);
}

export function hasPassed(lesson: string): boolean {
  return passedLessons().includes(lesson);
}

/** Takes a list from anywhere. */
export function addPassed(lessons: unknown): void {
  addValid(lessons);
  try {
    localStorage.setItem(KEY, JSON.stringify(passedLessons()));
  } catch {
    // Forbidden or full.
  }
}

export function markPassed(lesson: string): void {
  addPassed([lesson]);
}
