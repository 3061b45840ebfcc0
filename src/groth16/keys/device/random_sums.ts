/** The MSMs with which a verifier compares whole sections of points. */
import { SCALAR_BYTES } from "../../../curves/bytes.ts";
import type { Group, Point } from "../../../curves/curve.ts";
import { onSoundField } from "../../../curves/fallback.ts";
import { Bases } from "../../../curves/msm/bases.ts";
import { requireValidPoints } from "../../../curves/msm/bases_import.ts";
import { recordMsms } from "../../../curves/msm/record.ts";
import { decodeSum } from "../../../curves/msm/sum.ts";
import { selfTestMsm } from "../../../curves/selftest.ts";
import type { Gpu } from "../../../gpu/gpu.ts";
import { Graph } from "../../../runtime/graph.ts";
import { Stream } from "../../../runtime/stream.ts";
import { randomBytes } from "../host/points.ts";

/** The most points that go to one MSM. */
export const POINTS_PER_MSM = 1 << 18;

/** A wrong point survives a sum with weights of this many bytes with a chance of 2^−128. */
const WEIGHT_BYTES = 16;

export function randomScalars(count: number): Uint8Array<ArrayBuffer> {
  const scalars = randomBytes(count * SCALAR_BYTES);
  for (let end = SCALAR_BYTES; end <= scalars.length; end += SCALAR_BYTES) {
    scalars.fill(0, end - SCALAR_BYTES + WEIGHT_BYTES, end);
  }
  return scalars;
}

export interface Terms {
  /** As files have them. */
  readonly points: Uint8Array;
  readonly scalars: Uint8Array;
  readonly nameOf: (index: number) => string;
}

/** Throws for a point that is not on the curve. */
export function sumOf(gpu: Gpu, group: Group, { points, scalars, nameOf }: Terms): Promise<Point> {
  return onSoundField(gpu, async (gpu) => {
    const variant = { lifetime: "ordinary", copies: 1 } as const;
    await selfTestMsm(gpu, group, variant);
    using bases = await Bases.create(gpu, group, points.length / group.pointBytes);
    await bases.write(0, points, "montgomery");
    using graph = await Graph.capture(
      gpu,
      (recorder) =>
        recordMsms(recorder, [{ ...variant, bases, scalars: recorder.allocate(scalars) }]),
      { label: "verifying a key" },
    );
    using stream = new Stream(gpu);
    const outputs = [...graph.ports, bases.faults];
    const [sum, faults] = await stream.submit({ graphs: [graph], outputs }).wait();
    requireValidPoints(faults, nameOf);
    return decodeSum(group, sum);
  });
}
