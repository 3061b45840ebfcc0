/** What Kiln's page and a game's site share: hashed names, and a service worker that copies them. */
import { createHash } from "node:crypto";
import { bundleUrl, KILN } from "./bundle_url.ts";

/** Files by their paths, in the order in which to write them. */
export type Site = ReadonlyMap<string, Uint8Array<ArrayBuffer>>;

/** web/offline/policy.ts knows a hashed name by this length. */
const HASH_DIGITS = 12;

export function hashOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest("hex").slice(0, HASH_DIGITS);
}

/** Adds the two files whose names never change. They come last, so that all they name is there. */
export async function publish(hashed: Site, page: string): Promise<Site> {
  const files = Object.fromEntries([...hashed].map(([name, bytes]) => [
    name,
    `sha256-${createHash("sha256").update(bytes).digest("base64")}`,
  ]));
  const listing = JSON.stringify({ files, page, digest: hashOf(page) });
  const { code } = await bundleUrl(`${KILN}web/offline/service_worker.ts`);
  const encoder = new TextEncoder();
  return new Map(hashed)
    .set("index.html", encoder.encode(page))
    .set("service_worker.js", encoder.encode(`const SITE = ${listing};\n${code}`));
}
