// Scrolling and focus.

export function bringIntoView(element: Element): void {
  element.scrollIntoView({ block: "nearest" });
}

export function scrollToTop(selector: string): void {
  for (const element of document.querySelectorAll(selector)) element.scrollTop = 0;
}

/** Scrolls an element by most of its height, down for 1 and up for -1. False if it is at that end. */
export function pageThrough(selector: string, direction: number): boolean {
  const element = document.querySelector(selector);
  if (!element) return false;
  const { scrollTop, scrollHeight, clientHeight } = element;
  const hidden = direction > 0 ? scrollHeight - clientHeight - scrollTop : scrollTop;
  // Less than this is only the padding.
  if (hidden < parseFloat(getComputedStyle(element).paddingBottom)) return false;
  element.scrollTop += direction * 0.8 * clientHeight;
  return true;
}

export function focus(selector: string): void {
  document.querySelector<HTMLElement>(selector)?.focus({ preventScroll: true });
}
