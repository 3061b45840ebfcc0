/** Keeps a copy of the page's files, and answers from it when the network does not. */

/** The build puts this in front, so that any change of a file is a change of this script. */
declare const SITE: { readonly files: readonly string[]; readonly digest: string };

interface WorkerEvent {
  readonly request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

const scope = globalThis as unknown as {
  readonly registration: { readonly scope: string };
  readonly clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

const FOLDER = scope.registration.scope;
/** A host may have the page in several folders. */
const FAMILY = `kiln ${FOLDER} `;
const CACHE = FAMILY + SITE.digest;

async function store(): Promise<void> {
  const cache = await caches.open(CACHE);
  await cache.addAll(SITE.files.map((name) => new Request(name, { cache: "no-cache" })));
  await scope.skipWaiting();
}

async function dropOlderCopies(): Promise<void> {
  for (const name of await caches.keys()) {
    if (name.startsWith(FAMILY) && name !== CACHE) await caches.delete(name);
  }
  await scope.clients.claim();
}

/** The network comes first, so a new release shows at once, and so does another site on this port. */
async function answer(request: Request, name: string): Promise<Response> {
  try {
    return await fetch(request);
  } catch (error) {
    const kept = await caches.match(FOLDER + name, { cacheName: CACHE, ignoreVary: true });
    if (!kept) throw error;
    // Some hosts redirect index.html, and a browser refuses to navigate to such an answer.
    return new Response(kept.body, kept);
  }
}

scope.addEventListener("install", (event) => event.waitUntil(store()));
scope.addEventListener("activate", (event) => event.waitUntil(dropOlderCopies()));
scope.addEventListener("fetch", (event) => {
  const { url, method } = event.request;
  const name = url.split(/[?#]/)[0].slice(FOLDER.length) || "index.html";
  if (method === "GET" && url.startsWith(FOLDER) && SITE.files.includes(name)) {
    event.respondWith(answer(event.request, name));
  }
});
