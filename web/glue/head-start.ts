// On two cores, filling the editors and saving the text slow a quick solve by half or more.
// After files are opened, such chores wait until the answer is shown, or for a moment at most.

const LONGEST_MS = 250;
/** Whatever the user does must meet a page that is up to date. */
const INPUT = ["keydown", "pointerdown", "beforeinput", "paste", "cut", "drop", "pagehide"];

let chores: (() => void)[] | undefined;
let timer: number | undefined;

export function beginHeadStart(): void {
  endHeadStart();
  chores = [];
  timer = setTimeout(endHeadStart, LONGEST_MS);
}

/** Does the chores that were put off, in order. */
export function endHeadStart(): void {
  const due = chores ?? [];
  chores = undefined;
  clearTimeout(timer);
  for (const chore of due) chore();
}

/** Does a chore now, or when the head start ends. */
export function afterHeadStart(chore: () => void): void {
  if (chores) chores.push(chore);
  else chore();
}

/** Calls `then` once the changes made so far are on the screen. */
export function afterPaint(then: () => void): void {
  requestAnimationFrame(() => setTimeout(then));
}

for (const kind of INPUT) addEventListener(kind, endHeadStart, { capture: true });
