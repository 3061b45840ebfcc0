/** A copy of Kiln, this one or a release, as its users see it. */
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Kiln from "../mod.ts";
import { InputError } from "../src/gpu/errors.ts";
import { ROOT, runProgram } from "../tests/support/tasks.ts";
import type { Work } from "./in_turn.ts";

export interface Checkout {
  readonly folder: string;
  /** Its mod.ts. An older one has only some of today's exports. */
  readonly kiln: typeof Kiln;
}

/** Gets a checkout ready, and gives what to time. What it opens belongs to `owner`. */
export type Subject = (checkout: Checkout, owner: AsyncDisposableStack) => Promise<Work>;

async function unpack(commit: string): Promise<string> {
  const lookUp = ["rev-parse", "--verify", "--end-of-options", `${commit}^{commit}`];
  const hash = await runProgram("git", lookUp).catch((cause: unknown) => {
    throw new InputError(`"${commit}" is neither a folder with Kiln's mod.ts nor a commit`, {
      cause,
    });
  });
  const releases = join(ROOT, ".cache/releases");
  const folder = join(releases, hash.trim());
  if (existsSync(folder)) return folder;

  // Files are moved into place only when all are there, and an index of their own spares the user's.
  await Deno.mkdir(releases, { recursive: true });
  const partial = await Deno.makeTempDir({ dir: releases });
  const env = { GIT_INDEX_FILE: join(partial, "index") };
  await runProgram("git", ["read-tree", hash.trim()], { env });
  await runProgram("git", ["checkout-index", "--all", `--prefix=${partial}/tree/`], { env });
  await Deno.rename(join(partial, "tree"), folder);
  await Deno.remove(partial, { recursive: true });
  return folder;
}

/** `place` is a checkout's folder, or else a commit, which is unpacked into .cache once. */
export async function openCheckout(place: string): Promise<Checkout> {
  const folder = existsSync(join(place, "mod.ts")) ? resolve(place) : await unpack(place);
  return { folder, kiln: await import(pathToFileURL(join(folder, "mod.ts")).href) };
}
