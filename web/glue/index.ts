// Everything that web/src/page/glue.rs imports.

export { Editor } from "./editor.ts";
export { Engine } from "./engine.ts";
export { markdown } from "./markdown.ts";
export { findService, solveNatively } from "./service.ts";
export { deleteWork, exportWork, findWork, importWork, isPersistent, listWork, loadWork, newWorkId, saveWork } from "./storage.ts";
export { hasPassed, markPassed } from "./ticks.ts";
export { bringIntoView, focus, pageThrough, scrollToTop } from "./view.ts";

declare const LIBRARY: string;

/** The examples, the lessons and the help, as JSON. */
export function library(): string {
  return LIBRARY;
}

/** The language reference as HTML. The first answer does not need it, so it is fetched when asked for. */
export async function reference(): Promise<string | undefined> {
  const response = await fetch(new URL("reference.html", import.meta.url)).catch(() => undefined);
  return response?.ok ? response.text() : undefined;
}

export function download(name: string, text: string): void {
  const anchor = document.createElement("a");
  anchor.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  anchor.download = name;
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60_000);
}

export async function copy(text: string): Promise<void> {
  await navigator.clipboard.writeText(text);
}

export function prefersDark(): boolean {
  return matchMedia("(prefers-color-scheme: dark)").matches;
}
