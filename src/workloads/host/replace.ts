/** How a file comes to appear whole or not at all: it is written beside its place, and then renamed. */
import { basename, dirname } from "node:path";
import { InputError, messageOf } from "../../gpu/errors.ts";
import { followLinks } from "./links.ts";

const PERMISSIONS = 0o777;

/** Reports what the system refuses as bad input that names the path. */
export async function naming<T>(path: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw new InputError(`${path}: ${messageOf(cause).replace(/ \(os error.*/s, "")}`, { cause });
  }
}

export function requireFile({ isFile, isDirectory }: Deno.FileInfo): void {
  if (!isFile) throw new Error(`expected a file, found a ${isDirectory ? "folder" : "device"}`);
}

export interface Replacement {
  /** Where to write. Nothing is there yet. */
  readonly partial: string;
  /** The permissions of the file that is being replaced. */
  readonly mode: number | undefined;
  commit(): Promise<void>;
  discard(): Promise<void>;
}

/** Creates missing folders, and follows links. */
export async function beginReplacing(path: string): Promise<Replacement> {
  const target = await followLinks(path);
  const existing = await Deno.stat(target).catch(() => undefined);
  // Renaming would put a file in the place of a device or a pipe.
  if (existing && !existing.isDirectory) requireFile(existing);
  const mode = existing?.mode ? existing.mode & PERMISSIONS : undefined;
  await Deno.mkdir(dirname(target), { recursive: true });
  // The name is fixed so that the next attempt takes over what a killed process left behind.
  const partial = `${dirname(target)}/.${basename(target)}.partial`;
  const discard = (): Promise<void> => Deno.remove(partial).catch(() => {});
  // A leftover would keep its own mode, which may be read-only.
  await discard();
  async function commit(): Promise<void> {
    // The umask may have taken bits away. It is asked first, since some file systems refuse chmod.
    if (mode && (await Deno.stat(partial)).mode !== existing?.mode) await Deno.chmod(partial, mode);
    await Deno.rename(partial, target);
  }
  return { partial, mode, commit, discard };
}
