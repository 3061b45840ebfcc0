import code from "../../../shaders/othello/patterns/patterns.wgsl" with { type: "text" };
import type { Gpu } from "../../gpu/gpu.ts";
import type { Game } from "../../search/game/game.ts";
import type { ValueScale } from "../analysis.ts";
import { knownSearches } from "../known_answers.ts";
import { EVALUATOR } from "./shaders.ts";

export const PATTERN_SCALE: ValueScale = { discs: 12, limit: 64 };
/** A move that looks this many discs better is e times as likely to be tried. */
const PRIOR_SCALE = 4;

const SCALES = {
  name: "pattern_scales",
  code: `const VALUE_SCALE = ${PATTERN_SCALE.discs}f;\nconst PRIOR_SCALE = ${PRIOR_SCALE}f;`,
};

/** Othello for the search, with the pattern evaluator. */
export function patternGame({ profile }: Gpu, weights: GPUTextureView): Game {
  return {
    shader: { name: "patterns.wgsl", code, includes: [EVALUATOR, SCALES] },
    stateBytes: 16,
    bindings: { weights },
    valuePerLogit: PRIOR_SCALE / PATTERN_SCALE.discs,
    knownAnswers: knownSearches,
    tuning: {
      exploration: 0.7,
      minimax: 0.5,
      virtualLoss: 0.05,
      expandAfter: 1,
      waveSize: profile.search.patternWaveSize,
    },
  };
}
