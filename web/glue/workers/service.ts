// Keeps the site for offline use, and adds the headers that threads need where the host does not.

declare const self: ServiceWorkerGlobalScope;
declare const VERSION: string;
/** What the first answer needs, and the rest. */
declare const FILES: string[];
declare const LATER_FILES: string[];

const { scope } = self.registration;
// Several copies of the site may share an origin, and so its caches.
const PREFIX = `melon ${scope} `;
const CACHE = PREFIX + VERSION;
// The page of the release installed last, which the running worker serves too. So a new worker can
// wait until the tabs close: in Chromium, `skipWaiting` while a page loads can stall its next reload.
const PAGES = "melon pages";
const PATIENCE_MS = 3000;

async function install(): Promise<void> {
  const page = await fetch(scope, { cache: "no-cache" });
  const html = await page.text();
  if (!html.includes(VERSION)) throw new Error("the site is being updated");
  await (await caches.open(CACHE)).addAll(FILES);
  await (await caches.open(PAGES)).put(scope, new Response(html, { headers: { "Content-Type": "text/html" } }));
}

async function activate(): Promise<void> {
  // Names come in order of creation, and a later release may be installing already.
  const names = (await caches.keys()).filter((name) => name.startsWith(PREFIX));
  const older = names.slice(0, Math.max(names.indexOf(CACHE), 0));
  await Promise.all(older.map((name) => caches.delete(name)));
  await self.clients.claim();
}

/** The network comes first, so a visit with a connection always gets the newest version. */
async function page(): Promise<Response> {
  const cached = await caches.match(scope, { cacheName: PAGES });
  const fresh = fetch(scope, { cache: "no-cache", redirect: "manual" });
  if (!cached) return fresh;
  return Promise.race([
    fresh.then((response) => (response.status >= 500 ? cached : response), () => cached),
    new Promise<Response>((resolve) => setTimeout(() => resolve(cached), PATIENCE_MS)),
  ]);
}

async function asset(request: Request): Promise<Response> {
  return (await caches.match(request, { ignoreVary: true })) ?? fetch(request);
}

function isolate(response: Response): Response {
  if (response.status === 0) return response;
  const headers = new Headers(response.headers);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  return new Response(response.body, { status: response.status, headers });
}

/** The page asks for this once it is running. */
async function complete(): Promise<void> {
  const cache = await caches.open(CACHE);
  for (const file of LATER_FILES) if (!(await cache.match(file))) await cache.add(file);
}

self.addEventListener("message", (event) => event.waitUntil(complete().catch(() => undefined)));
self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const url = origin + pathname;
  if (url === scope || url === `${scope}index.html`) event.respondWith(page().then(isolate));
  else if (url.startsWith(`${scope}assets-`)) event.respondWith(asset(event.request).then(isolate));
});

export {};
