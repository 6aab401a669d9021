// Keeps the site for offline use, and adds the headers that threads need where the host does not.

declare const self: ServiceWorkerGlobalScope;
declare const VERSION: string;
declare const FILES: string[];

const { scope } = self.registration;
// Several copies of the site may share an origin, and so its caches.
const PREFIX = `melon ${scope} `;
const CACHE = PREFIX + VERSION;
const PATIENCE_MS = 3000;

async function install(): Promise<void> {
  const page = await fetch(scope, { cache: "no-cache" });
  const html = await page.text();
  if (!html.includes(VERSION)) throw new Error("the site is being updated");
  const cache = await caches.open(CACHE);
  await cache.addAll(FILES);
  await cache.put(scope, new Response(html, { headers: { "Content-Type": "text/html" } }));
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  // A tab that is still open on the last version needs its files to restart a worker.
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await self.clients.claim();
}

/** The network comes first, so a visit with a connection always gets the newest version. */
async function page(): Promise<Response> {
  const cached = await caches.match(scope, { cacheName: CACHE });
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

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const url = origin + pathname;
  if (url === scope || url === `${scope}index.html`) event.respondWith(page().then(isolate));
  else if (url.startsWith(`${scope}assets-`)) event.respondWith(asset(event.request).then(isolate));
});

export {};
