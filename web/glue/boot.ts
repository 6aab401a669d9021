// Installs the service worker, then starts the page.

import { reserve } from "./memory.ts";

const PAGE_MEMORY = 2 ** 30;
/** By then the first answer is on the page. */
const IDLE_MS = 3000;
const RELOADED = "melon.reloaded";

/** Resolves once the service worker has cached the site and taken control, or has failed to. */
async function installServiceWorker(): Promise<void> {
  const { serviceWorker } = navigator;
  if (serviceWorker.controller) {
    // Look for a new version in the background; offline there is none to find.
    serviceWorker.ready.then((registration) => registration.update()).catch(() => undefined);
    return;
  }
  const controlled = new Promise((resolve) => serviceWorker.addEventListener("controllerchange", resolve));
  const { installing } = await serviceWorker.register("sw.js");
  if (!installing) return;
  const failed = new Promise<void>((resolve) => {
    installing.addEventListener("statechange", () => installing.state === "redundant" && resolve());
  });
  await Promise.race([controlled, failed, new Promise((resolve) => setTimeout(resolve, 30_000))]);
}

/** Whether a reload would bring the isolation headers, which only the service worker can add here. */
async function shouldReload(): Promise<boolean> {
  await installServiceWorker();
  const tried = sessionStorage.getItem(RELOADED) !== null;
  sessionStorage.removeItem(RELOADED);
  // A frame is isolated only if the page around it is.
  if (crossOriginIsolated || tried || window.top !== window) return false;
  if (!(await navigator.serviceWorker.getRegistration())?.active) return false;
  sessionStorage.setItem(RELOADED, "");
  return true;
}

// Without service workers or storage the page still runs, on one thread if need be.
if (await shouldReload().catch(() => false)) {
  location.reload();
} else {
  const loading = document.getElementById("loading");
  try {
    const page = await import("./page.js");
    await page.default({ memory: reserve(PAGE_MEMORY) });
    loading?.remove();
    setTimeout(() => navigator.serviceWorker?.controller?.postMessage("store the rest"), IDLE_MS);
  } catch (error) {
    loading?.replaceChildren(`The playground could not start: ${String(error)}. Reload to try again.`);
  }
}
