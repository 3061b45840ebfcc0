import { GAME_2048 } from "../../games/2048.ts";
import { CONNECT_FOUR } from "../../games/connect_four.ts";
import { GOMOKU } from "../../games/gomoku.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { perft } from "../../mcts/perft.ts";
import { Search } from "../../mcts/search.ts";
import { DICE_NIM, NIM } from "../../mcts/stand_ins.ts";
import { packPosition, START } from "../../othello/board.ts";
import { knownSearches } from "../../othello/known_answers.ts";
import { moveName } from "../../othello/notation.ts";
import { ROLLOUT } from "../../othello/rules.ts";
import type { Check } from "./check.ts";

/** An audited search in a pool so small that it recycles, and then a forced win. */
async function findWipeout(gpu: Gpu): Promise<string> {
  const state = packPosition(START);
  using search = await Search.create(gpu, ROLLOUT, { state, maxNodes: 2000, audit: true });
  await search.advance((await search.run({ simulations: 20_000 })).moves[0].action);
  await search.reset(knownSearches().won.state);
  const { moves: [best], reason } = await search.run({ simulations: 20_000 });
  return `${moveName(best.action)} ${reason}`;
}

/** A game that brings no known answers of its own gets Nim's kernels tested in its place. */
async function solveNim(gpu: Gpu): Promise<string> {
  using search = await Search.create(gpu, NIM, { state: Uint32Array.of(10), maxNodes: 20_000 });
  const { moves: [best], reason } = await search.run({ simulations: 200_000 });
  return `${best.action} ${reason}`;
}

/** From four stones, the mover wins only by throwing a six. */
async function solveDiceNim(gpu: Gpu): Promise<string> {
  using search = await Search.create(gpu, DICE_NIM, {
    state: Uint32Array.of(4, 0, 0),
    maxNodes: 2000,
  });
  const { value, reason } = await search.run({ simulations: 200_000 });
  return `${value.toFixed(4)} ${reason}`;
}

async function countShippedGames(gpu: Gpu): Promise<string> {
  const counts: number[] = [];
  for (const game of [CONNECT_FOUR, GOMOKU, GAME_2048]) {
    counts.push(await perft(gpu, game, { depth: 2 }));
  }
  return counts.join(" ");
}

export const checks: readonly Check[] = [
  {
    name: "Othello rules",
    expected: "390216",
    run: async (gpu) => String(await perft(gpu, ROLLOUT, { state: packPosition(START), depth: 8 })),
  },
  { name: "tree search of Nim", expected: "2 proven", run: solveNim },
  { name: "tree search with players and chance", expected: "0.1667 proven", run: solveDiceNim },
  { name: "rules of the other games", expected: "49 50400 960", run: countShippedGames },
  { name: "tree search and node pool", expected: "c5 proven", run: findWipeout },
];
