import code from "../../shaders/othello/rollout.wgsl" with { type: "text" };
import type { Game } from "../mcts/game.ts";
import { RULES } from "./rules.ts";

/** Othello for the search, with random playouts. */
export const ROLLOUT: Game = {
  shader: { name: "rollout.wgsl", code, includes: [RULES] },
  stateBytes: 16,
  tuning: { exploration: 2.5, firstPlayReduction: 0, virtualLoss: 0.25, expandAfter: 16 },
};
