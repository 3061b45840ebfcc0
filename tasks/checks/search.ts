import type { Gpu } from "../../src/gpu/gpu.ts";
import { perft } from "../../src/mcts/perft.ts";
import { Search } from "../../src/mcts/search.ts";
import { play, START } from "../../src/othello/board.ts";
import { moveName, parseMove } from "../../src/othello/notation.ts";
import { ROLLOUT } from "../../src/othello/rollout.ts";
import { packPosition } from "../../src/othello/rules.ts";
import type { Check } from "./check.ts";

/** After these moves c5 takes White's last disc. */
const BEFORE_WIPEOUT = ["e6", "f4", "e3", "f6", "g5", "d6", "e7", "f5"];

/** An audited search in a pool so small that it recycles, and then a forced win. */
async function findWipeout(gpu: Gpu): Promise<string> {
  const state = packPosition(START);
  using search = await Search.create(gpu, ROLLOUT, { state, maxNodes: 2000, audit: true });
  await search.advance((await search.run({ simulations: 20_000 })).moves[0].action);
  await search.reset(packPosition(BEFORE_WIPEOUT.map(parseMove).reduce(play, START)));
  const { moves: [best], reason } = await search.run({ simulations: 20_000 });
  return `${moveName(best.action)} ${reason}`;
}

export const checks: readonly Check[] = [
  {
    name: "Othello rules",
    expected: "390216",
    run: async (gpu) => String(await perft(gpu, ROLLOUT, { state: packPosition(START), depth: 8 })),
  },
  { name: "tree search and node pool", expected: "c5 proven", run: findWipeout },
];
