import { readdirSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

/** Collects garbage until `count` descriptors of these files are left. Node needs --expose-gc. */
export async function collectUntilOpen(count, paths) {
  const inodes = paths.map((path) => statSync(path).ino);
  const open = () =>
    readdirSync("/dev/fd").map((name) => statSync(`/dev/fd/${name}`, { throwIfNoEntry: false }))
      .filter((found) => found?.isFile() && inodes.includes(found.ino)).length;
  for (let turns = 0; turns === 0 || open() !== count; turns++) {
    if (turns === 1000) throw new Error(`${open()} files are open, not ${count}`);
    globalThis.gc();
    await sleep(10);
  }
}
