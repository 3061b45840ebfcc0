/** What `tune` times, and the choices that it tries on each. */
import { CURVES, type GroupName } from "../../curves/curve.ts";
import { Msm, Ntt } from "../../curves/mod.ts";
import { samplePoints, sampleScalars } from "../../curves/sample.ts";
import { Oracle } from "../../oracle/mod.ts";
import { randomBatch, randomModel, SAMPLE_VOCABULARIES } from "../../oracle/random_inputs.ts";
import type { Subject } from "./contest.ts";

const { bn254 } = CURVES;

function msm(group: GroupName, size: number): Subject["prepare"] {
  const points = samplePoints(bn254[group], size, 1);
  const scalars = sampleScalars(bn254.fr, size, 2);
  return async (gpu) => {
    const msm = await Msm.create(gpu, { curve: "bn254", group, points });
    return () => msm.run(scalars);
  };
}

/**
 * `size` is the number of points in G1, and the others are in proportion. The search's choices are
 * left alone, because they trade speed for strength.
 */
export const SUBJECTS = {
  g1: (size: number): Subject => ({
    prepare: msm("g1", size),
    portableChoices: [["field", "mul24", [false, true]], ["field", "rowByRow", [false, true]]],
    choices: [
      ["field", "int64", [false, true]],
      ["msm", "unroll", [false, true]],
      ["msm", "workgroupMemory", [false, true]],
      ["msm", "textures", [false, true]],
      ["msm", "workgroupSize", [32, 64, 128]],
      ["msm", "additionsPerBucket", [2, 4, 16]],
    ],
  }),
  g2: (size: number): Subject => ({
    prepare: msm("g2", size / 4),
    choices: [["msm", "pairLanes", [false, true]]],
  }),
  ntt: (size: number): Subject => ({
    async prepare(gpu): ReturnType<Subject["prepare"]> {
      const values = sampleScalars(bn254.fr, 4 * size, 3);
      const ntt = await Ntt.create(gpu, { curve: "bn254", size: 4 * size });
      return () => ntt.run(values);
    },
    choices: [["ntt", "workgroupMemory", [false, true]], ["ntt", "workgroupSize", [128, 256]]],
  }),
  oracle: (size: number): Subject => ({
    async prepare(gpu): ReturnType<Subject["prepare"]> {
      const vocabularies = SAMPLE_VOCABULARIES;
      const shape = { vocabularies, width: 256, heads: 8, layers: 2, feedForward: 512 };
      const worlds = Math.ceil(size / 1024);
      const batch = randomBatch(vocabularies, { length: 32, decisions: 1, worlds, actions: 7 }, 1);
      const oracle = await Oracle.load(gpu, randomModel(shape, 1));
      return () => oracle.query(batch);
    },
    choices: [
      ["oracle", "workgroupMemory", [false, true]],
      ["oracle", "tileRows", [8, 12, 16]],
      ["oracle", "tileColumns", [8, 16]],
      ["oracle", "workgroupSize", [64, 128, 256]],
    ],
  }),
} as const;
