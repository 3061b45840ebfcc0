/**
 * Files by URL. One is downloaded and hashed again only if its `ETag` or `Last-Modified` has
 * changed, or it has neither. Under Node its server is not asked within `max-age`.
 */
import { InputError, messageOf } from "../../src/gpu/errors.ts";
import { fixed, inMemory, type OpenArtifact } from "./contents.ts";

interface Download {
  readonly contents: OpenArtifact;
  readonly tag: string | null;
  readonly modified: string | null;
  /** Until when the server need not even be asked. */
  readonly freshUntil: number;
}

/** The latest file is kept whatever its size. */
const MAX_KEPT_BYTES = 1 << 30;

/** The least recently used comes first. */
const downloads = new Map<string, Download>();

function keep(url: string, download: Download): void {
  downloads.delete(url);
  let room = MAX_KEPT_BYTES - download.contents.size;
  for (const [other, { contents }] of [...downloads].reverse()) {
    if ((room -= contents.size) < 0) downloads.delete(other);
  }
  downloads.set(url, download);
}

function freshUntilOf({ headers }: Response): number {
  const rules = headers.get("Cache-Control") ?? "";
  // A page cannot see the age of another origin's answer, and has the browser's cache to ask.
  if (/no-cache/i.test(rules) || globalThis.location) return 0;
  const seconds = Number(/max-age=(\d+)/i.exec(rules)?.[1] ?? 0) - Number(headers.get("Age"));
  return Date.now() + 1000 * seconds;
}

/** A browser asks these itself, and would first send a preflight if a page did. */
function conditionsOf(known: Download | undefined): Record<string, string> {
  if (!known || globalThis.location) return {};
  if (known.tag) return { "If-None-Match": known.tag };
  return known.modified ? { "If-Modified-Since": known.modified } : {};
}

async function fetchChanged(url: string, signal?: AbortSignal): Promise<OpenArtifact> {
  const known = downloads.get(url);
  if (known && Date.now() < known.freshUntil) return keep(url, known), known.contents;
  const response = await fetch(url, { headers: conditionsOf(known), signal });
  const [tag, modified] = ["ETag", "Last-Modified"].map((name) => response.headers.get(name));
  const same = response.status === 304 ||
    response.ok && (tag ? tag === known?.tag : !!modified && modified === known?.modified);
  if (known && same) {
    response.body?.cancel().catch(() => {});
    keep(url, { ...known, freshUntil: freshUntilOf(response) });
    return known.contents;
  }
  downloads.delete(url);
  if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
  const bytes = new Uint8Array(await response.arrayBuffer());
  const download = {
    contents: fixed(inMemory(bytes)),
    tag,
    modified,
    freshUntil: freshUntilOf(response),
  };
  const secret = String.fromCharCode(...bytes.subarray(0, 4)) === "wtns" ||
    /no-store/i.test(response.headers.get("Cache-Control") ?? "");
  if (!secret && (tag || modified || download.freshUntil > Date.now())) keep(url, download);
  return download.contents;
}

export async function download(url: string, signal?: AbortSignal): Promise<OpenArtifact> {
  try {
    return await fetchChanged(url, signal);
  } catch (cause) {
    // A query may hold a token, and a data URL a witness.
    const shown = url.replace(/(?<=^data:).*|[?#].*|(?<=\/\/)[^/]*@/gis, "");
    throw new InputError(`${shown}: ${messageOf(cause).replaceAll(url, shown)}`);
  }
}
