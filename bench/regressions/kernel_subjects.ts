/** MSMs, NTTs and the oracle's batches, from the host and back, that any checkout can be given. */
import { type CurveName, CURVES, type GroupName } from "../../src/curves/curve.ts";
import { samplePoints, sampleScalars } from "../../src/curves/sample.ts";
import { randomBatch, randomModel, SAMPLE_VOCABULARIES } from "../../src/oracle/random_inputs.ts";
import type { Subject } from "../checkout.ts";

export function msm(curve: CurveName, group: GroupName, size: number): Subject {
  let points: Uint8Array | undefined;
  return async ({ kiln: { Gpu, Msm } }, owner) => {
    points ??= samplePoints(CURVES[curve][group], size, 1);
    const scalars = sampleScalars(CURVES[curve].fr, size, 2);
    const sum = owner.use(await Msm.create(owner.use(await Gpu.open()), { curve, group, points }));
    return () => sum.run(scalars);
  };
}

export function ntt(curve: CurveName, size: number): Subject {
  return async ({ kiln: { Gpu, Ntt } }, owner) => {
    const values = sampleScalars(CURVES[curve].fr, size, 3);
    const transform = owner.use(await Ntt.create(owner.use(await Gpu.open()), { curve, size }));
    return () => transform.run(values);
  };
}

export function querying(worlds: number): Subject {
  return async ({ kiln: { Gpu, Oracle } }, owner) => {
    const vocabularies = SAMPLE_VOCABULARIES;
    const model = randomModel(
      { vocabularies, width: 256, heads: 8, layers: 6, feedForward: 512 },
      1,
    );
    const batch = randomBatch(vocabularies, { length: 32, decisions: 1, worlds, actions: 7 }, 1);
    const oracle = owner.use(await Oracle.load(owner.use(await Gpu.open()), model));
    return () => oracle.query(batch);
  };
}
