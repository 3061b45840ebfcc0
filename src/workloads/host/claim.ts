/** One run's hold on a file that it will rewrite: a lock beside it, which is also room to spill into. */
import { basename, dirname } from "node:path";
import type { Claim } from "../../io/files.ts";
import { followLinks } from "./links.ts";

/** The system drops a lock when its process ends, so a killed run leaves nothing in the way. */
async function lock(path: string): Promise<Deno.FsFile> {
  for (;;) {
    using owned = new DisposableStack();
    const file = owned.use(await Deno.open(path, { read: true, write: true, create: true }));
    if (!await file.tryLock(true)) throw new Error("another run is writing this file");
    // The last holder may have removed it between the opening and the lock.
    const named = await Deno.stat(path).catch(() => undefined);
    if (named?.ino !== (await file.stat()).ino) continue;
    owned.move();
    return file;
  }
}

export async function readExactly(
  file: Deno.FsFile,
  offset: number,
  target: Uint8Array,
): Promise<Uint8Array> {
  await file.seek(offset, Deno.SeekMode.Start);
  for (let done = 0; done < target.length;) {
    const count = await file.read(target.subarray(done));
    if (count === null) throw new Error("the file ends early");
    done += count;
  }
  return target;
}

/** `naming` turns what the system refuses into an error for the user. */
export async function claim(
  path: string,
  naming: <T>(action: () => Promise<T>) => Promise<T>,
): Promise<Claim> {
  // Beside the file itself, so that two names for it share the lock.
  const target = await naming(() => followLinks(path));
  const lockPath = `${dirname(target)}/.${basename(target)}.lock`;
  const file = await naming(async () => {
    await Deno.mkdir(dirname(target), { recursive: true });
    return await lock(lockPath);
  });
  let size = 0;
  return {
    append: (bytes) =>
      naming(async () => {
        await file.seek(size, Deno.SeekMode.Start);
        for (let done = 0; done < bytes.length;) done += await file.write(bytes.subarray(done));
        return (size += bytes.length) - bytes.length;
      }),
    read: (offset, length, spare = new Uint8Array(length)) =>
      naming(() => readExactly(file, offset, spare.subarray(0, length))),
    clear: () => naming(() => file.truncate(size = 0)),
    async [Symbol.asyncDispose](): Promise<void> {
      await Deno.remove(lockPath).catch(() => {});
      file.close();
    },
  };
}
