/** The work that is timed, the same on every device and in every release. */
import { START } from "../../othello/board.ts";
import { OthelloEngine } from "../../othello/engine.ts";
import { positionAfter } from "../../othello/known_answers.ts";
import type { Subject } from "../tuning/contest.ts";
import { SUBJECTS } from "../tuning/subjects.ts";
import { sampleProof } from "./sample_proof.ts";

export interface Work {
  readonly name: string;
  /** Makes the inputs, which is not timed. */
  make(): Subject["prepare"];
}

function search(evaluator: "patterns" | "rollout", simulations: number): Subject["prepare"] {
  // Neither follows from the other, so every search starts with an empty tree.
  const positions = [positionAfter("f5d6c3d3c4f4"), START];
  return async (gpu) => {
    const engine = await OthelloEngine.create(gpu, { evaluator, solver: false });
    return () => engine.analyze(positions.reverse()[0], { simulations });
  };
}

const SEARCH: Work = {
  name: "Othello, 100,000 simulations with patterns",
  make: () => search("patterns", 100_000),
};
const PROOF: Work = {
  name: "Groth16 proof, BN254, 2^16 constraints",
  make: () => sampleProof(2 ** 16),
};
const ORACLE: Work = {
  name: "Transformer, width 256, 2 layers, 64 worlds",
  make: () => SUBJECTS.oracle(2 ** 16).prepare,
};

/** The work whose kernels are timed one by one too. */
export const TRACED = { search: SEARCH, proof: PROOF, oracle: ORACLE };

export const FIXED_WORK: readonly Work[] = [
  SEARCH,
  { name: "Othello, 500,000 random playouts", make: () => search("rollout", 500_000) },
  { name: "MSM, BN254 G1, 2^16 points", make: () => SUBJECTS.g1(2 ** 16).prepare },
  { name: "MSM, BN254 G2, 2^14 points", make: () => SUBJECTS.g2(2 ** 16).prepare },
  { name: "NTT, BN254, 2^18 values", make: () => SUBJECTS.ntt(2 ** 16).prepare },
  ORACLE,
  PROOF,
];
