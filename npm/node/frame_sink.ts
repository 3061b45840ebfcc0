import type { Socket } from "node:net";
import type { Spawned } from "../../src/service/device/device_process.ts";

/** Frames go out over a pipe of Node's. Its errors are dropped, since its reader hears of them. */
export function sinkOf(pipe: Socket | undefined): Spawned["input"] {
  pipe?.on("error", () => {});
  return {
    write: (bytes) =>
      new Promise<void>((resolve) => pipe ? pipe.write(bytes, () => resolve()) : resolve()),
    close: () => Promise.resolve(void pipe?.destroy()),
  };
}
