import { slicesOf } from "../../../gpu/buffer.ts";
import { uncompressed } from "../formats/points.ts";
import type { PointRange } from "../formats/ptau.ts";
import type { Batch, GroupDevice } from "./group_device.ts";
import { converting } from "./plans.ts";

/** Checks that points are on the curve, and yields them in order, as stored and as they are hashed. */
export async function* converted(
  device: GroupDevice,
  points: PointRange,
): AsyncGenerator<{ stored: Uint8Array; hashed: Uint8Array; end: number }> {
  async function* batches(): AsyncGenerator<Batch & { end: number }> {
    for (const { first, count } of slicesOf(points.count, device.pointsPerBatch)) {
      const nameOf = (index: number): string => points.nameOf(first + index);
      const plan = converting(count);
      yield { plan, points: await points.read(first, count), nameOf, end: first + count };
    }
  }
  for await (const [{ plain }, batch] of device.runAll(batches())) {
    yield { stored: batch.points, hashed: uncompressed(device.group, plain), end: batch.end };
  }
}
