/** Keeps a copy of one build of a site, and answers from it. */
import { hostOrCopy, kindOf } from "./policy.ts";

/** The build puts this in front, so that any change of a file is a change of this script. */
declare const SITE: {
  /** Each hashed file's integrity, so that a half-uploaded one is never copied. */
  readonly files: Readonly<Record<string, string>>;
  /** The text of index.html. The host's may already be that of another build. */
  readonly page: string;
  readonly digest: string;
};

const HOST_WAIT_MS = 3000;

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
  const requests = Object.entries(SITE.files).map(([name, integrity]) =>
    new Request(name, { integrity, cache: "no-cache" })
  );
  await (await caches.open(CACHE)).addAll(requests);
  await scope.skipWaiting();
}

/** The copy before this one stays, for tabs that still run that build. A failed one is empty. */
async function dropOlderCopies(): Promise<void> {
  let spared = false;
  for (const name of (await caches.keys()).reverse()) {
    if (!name.startsWith(FAMILY) || name === CACHE) continue;
    if (!spared && (await (await caches.open(name)).keys()).length > 0) spared = true;
    else await caches.delete(name);
  }
  await scope.clients.claim();
}

/** A hashed name always has the same contents, so any copy of it is as good as the host's. */
async function copyOrHost(request: Request): Promise<Response> {
  return await caches.match(request, { ignoreVary: true }) ?? await fetch(request);
}

scope.addEventListener("install", (event) => event.waitUntil(store()));
scope.addEventListener("activate", (event) => event.waitUntil(dropOlderCopies()));
scope.addEventListener("fetch", (event) => {
  const { request } = event;
  const kind = request.method === "GET" && kindOf(request.url, FOLDER);
  if (kind === "hashed") event.respondWith(copyOrHost(request));
  if (kind === "page") {
    event.respondWith(hostOrCopy(fetch(request, { cache: "no-cache" }), SITE.page, HOST_WAIT_MS));
  }
});
