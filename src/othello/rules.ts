import rolloutCode from "../../shaders/othello/rollout.wgsl" with { type: "text" };
import rulesCode from "../../shaders/othello/rules.wgsl" with { type: "text" };
import type { Shader } from "../gpu/shader.ts";
import type { Game, Symmetry } from "../search/game/game.ts";
import { squareSymmetries } from "../search/game/square_symmetries.ts";
import { packPosition, PASS, START } from "./board.ts";
import { knownSearches } from "./known_answers.ts";

export const RULES: Shader = { name: "rules.wgsl", code: rulesCode };

function symmetries(): Symmetry[] {
  return squareSymmetries(8).map((squares) => {
    const images = [...squares, PASS];
    return { tokens: images, actions: images };
  });
}

/**
 * Othello for {@linkcode Search}, {@linkcode Forest} and {@linkcode perft}, with random playouts and
 * no weights. An action is a square, 0 to 63, or `PASS`. {@linkcode packPosition} gives a state.
 */
export const OTHELLO: Game = {
  shader: { name: "rollout.wgsl", code: rolloutCode, includes: [RULES] },
  start: /* @__PURE__ */ packPosition(START),
  stateBytes: 16,
  actions: 65,
  observation: { tokens: 65, vocabularies: [65, 4], symmetries: /* @__PURE__ */ symmetries() },
  knownAnswers: knownSearches,
  tuning: { exploration: 2.5, firstPlayReduction: 0, virtualLoss: 0.25, expandAfter: 16 },
};
