import code from "../../shaders/othello/rollout.wgsl" with { type: "text" };
import type { Game } from "../mcts/game.ts";
import { knownSearches } from "./known_answers.ts";
import { RULES } from "./rules.ts";

/** Othello for the search, with random playouts. */
export const ROLLOUT: Game = {
  shader: { name: "rollout.wgsl", code, includes: [RULES] },
  stateBytes: 16,
  knownAnswers: knownSearches,
  tuning: { exploration: 2.5, firstPlayReduction: 0, virtualLoss: 0.25, expandAfter: 16 },
};
