import { dirname, isAbsolute } from "node:path";

/** Linux's own limit, which a circle of links meets. */
const MOST_LINKS = 40;

/** Where the links at `path` lead, even if nothing is there yet. */
export async function followLinks(path: string): Promise<string> {
  for (let links = 0; links <= MOST_LINKS; links++) {
    const target = await Deno.readLink(path).catch(() => undefined);
    if (target === undefined) return path;
    // Not joined, which would cancel a ".." against a folder that is itself a link.
    path = isAbsolute(target) ? target : `${dirname(path)}/${target}`;
  }
  throw new Error("too many levels of symbolic links");
}
