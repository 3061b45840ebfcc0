/** A file on disk for a key or a ceremony, which may take hours to write. */
import { open, stat } from "node:fs/promises";
import type { OutputFile } from "../../groth16/keys/formats/output.ts";
import { beginReplacing, naming } from "./replace.ts";

/** The file appears at `path` only if `fill` succeeds. Its error is passed on as it is. */
export async function writeWhole<T>(
  path: string,
  fill: (file: OutputFile) => Promise<T>,
): Promise<T> {
  const { partial, mode, commit, discard } = await naming(path, () => beginReplacing(path));
  const file = await naming(path, () => open(partial, "ax+", mode));
  // A second run with the same output takes the partial file's name for its own.
  const isStillOurs = async (): Promise<boolean> =>
    (await stat(partial).catch(() => undefined))?.ino === (await file.stat()).ino;
  try {
    const result = await fill({
      append: (bytes) => naming(path, () => file.appendFile(bytes)),
      read: (offset, length) =>
        naming(path, async () => {
          const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, offset);
          if (bytesRead < length) throw new Error("the file ends early");
          return buffer;
        }),
    });
    await naming(path, async () => {
      if (!await isStillOurs()) throw new Error("another run has begun to write this file");
      await commit();
    });
    return result;
  } catch (error) {
    if (await isStillOurs()) await discard();
    throw error;
  } finally {
    await file.close();
  }
}
