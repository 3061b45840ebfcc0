import { Forest } from "../../search/batch/forest.ts";
import type { LeafAnswers, LeafBatch } from "../../search/batch/options.ts";
import { GAME_2048 } from "../../games/2048.ts";
import { CONNECT_FOUR } from "../../games/connect_four.ts";
import { GOMOKU } from "../../games/gomoku.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Game } from "../../search/game/game.ts";
import { perft } from "../../search/game/perft.ts";
import { Search } from "../../search/single/search.ts";
import { DICE_NIM, NIM } from "../../search/game/stand_ins.ts";
import { Oracle } from "../../oracle/oracle.ts";
import { randomModel, SMALL_MODEL } from "../../oracle/random_inputs.ts";
import { packPosition, START } from "../../othello/board.ts";
import { knownSearches } from "../../othello/known_answers.ts";
import { moveName } from "../../othello/notation.ts";
import { OTHELLO } from "../../othello/rules.ts";
import type { Check } from "./check.ts";

const NIM_TOKENS = `
fn game_feature(state: State, token: u32, feature: u32) -> u32 { return select(state.stones % 3u, token, feature == 1u); }
fn game_action_token(state: State, action: u32) -> u32 { return action; }`;
const OBSERVED_NIM: Game = {
  shader: { name: "nim with tokens", code: NIM.shader.code + NIM_TOKENS },
  actions: 4,
  observation: { tokens: 4, vocabularies: SMALL_MODEL.vocabularies },
};

/** An audited search in a pool so small that it recycles, and then a forced win. */
async function findWipeout(gpu: Gpu): Promise<string> {
  const state = packPosition(START);
  using search = await Search.create(gpu, OTHELLO, { state, maxNodes: 2000, audit: true });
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

/** Three of 160 actions are legal at first, and each move takes the lowest away. */
const WIDE = `#include "wide_actions.wgsl"
  struct State { left: array<u32, 5> }
  fn game_moves(s: State) -> array<u32, 5> { return s.left; }
  fn game_play(s: State, action: u32) -> State {
    var left = s.left;
    let lowest = take_action(&left);
    if lowest != action || action_count(left) == 0u { return State(); }
    return State(left);
  }`;

async function countWide(gpu: Gpu): Promise<string> {
  const [shader, state] = [{ name: "wide.wgsl", code: WIDE }, Uint32Array.of(0, 8, 0, 0, 5)];
  return String(await perft(gpu, { shader }, { state, depth: 2 }));
}

/** Self-play takes the last three stones, with the game's own values, with none and with a function's. */
async function playNim(gpu: Gpu): Promise<string> {
  const draws = ({ count }: LeafBatch): LeafAnswers => (
    { logits: new Float32Array(4 * count), values: new Float32Array(count).fill(0.5) }
  );
  const results: number[] = [];
  for (const evaluator of ["game", "uniform", draws] as const) {
    const options = { roots: 2, simulations: 4, maxNodes: 1000, gumbelScale: 0, audit: true };
    using forest = await Forest.create(gpu, OBSERVED_NIM, { ...options, evaluator });
    for await (const game of forest.play({ games: 1, start: Uint32Array.of(3) })) {
      results.push(...game.action);
    }
  }
  return results.join(" ");
}

/** The oracle's value of a position, as a search gets it on the device and as the host does. */
async function consultOracle(gpu: Gpu): Promise<string> {
  using oracle = await Oracle.load(gpu, randomModel(SMALL_MODEL, 1), { passTokens: 512 });
  using forest = await Forest.create(gpu, OBSERVED_NIM, {
    roots: 128,
    simulations: 1,
    maxNodes: 4000,
    evaluator: oracle,
  });
  await forest.reset([Uint32Array.of(1)]);
  const [{ estimate }] = await forest.search();
  const { meanValue: [logit] } = await oracle.query({
    length: 4,
    tokens: [1, 0, 1, 1, 1, 2, 1, 3],
    actions: [1],
  });
  return Math.abs(estimate! - 1 / (1 + Math.exp(-logit))).toFixed(4);
}

export function checks(): Check[] {
  return [
    {
      name: "Othello rules",
      expected: "390216",
      run: async (gpu) =>
        String(await perft(gpu, OTHELLO, { state: packPosition(START), depth: 8 })),
    },
    { name: "tree search of Nim", expected: "2 proven", run: solveNim },
    { name: "tree search with players and chance", expected: "0.1667 proven", run: solveDiceNim },
    { name: "rules of the other games", expected: "49 50400 960", run: countShippedGames },
    { name: "sets of many actions", expected: "4", run: countWide },
    { name: "tree search and node pool", expected: "c5 proven", run: findWipeout },
    { name: "self-play of many roots", expected: "3 3 3", run: playNim },
    { name: "the oracle at the leaves", expected: "0.0000", run: consultOracle },
  ];
}
