import type { Gpu } from "../../gpu/gpu.ts";
import { encodingOf } from "../../learning/network/encoding.ts";
import { scoresOnHost } from "../../learning/network/selftest.ts";
import { randomWeights, VALUE_OUTPUTS } from "../../learning/network/weights.ts";
import { settingsOf } from "../../learning/options.ts";
import { Practice } from "../../learning/practice.ts";
import { untrainedState } from "../../learning/training/trainer.ts";
import type { Game } from "../../search/game/game.ts";
import { NIM } from "../../search/game/stand_ins.ts";
import type { Check } from "./check.ts";

const STONES =
  "fn game_feature(state: State, token: u32, feature: u32) -> u32 { return state.stones; }";
const SEEN_NIM: Game = {
  shader: { name: "nim for a network", code: NIM.shader.code + STONES },
  start: /* @__PURE__ */ Uint32Array.of(8),
  actions: 4,
  observation: { tokens: 1, vocabularies: [9] },
};
const LESSONS = { games: 32, simulations: 4, batch: 32, reuse: 2, learningRate: 0.05 };
const MOVES = 40;

/** The priors alone must come to take all of one, two or three stones. */
async function learnNim(gpu: Gpu): Promise<string> {
  const encoding = await encodingOf(gpu, SEEN_NIM);
  const weights = randomWeights(encoding, { width: 8, depth: 2 }, 1);
  const settings = settingsOf(LESSONS, { profile: gpu.profile, encoding, weights });
  using practice = await Practice.create(gpu, {
    encoding,
    state: untrainedState(weights),
    settings,
  });
  let moves = 0;
  for await (const _ of practice.moves({ earlierMoves: 0, timeLeft: () => 1 })) {
    if (++moves === MOVES) break;
  }
  const { parameters } = await practice.state();
  return [1, 2, 3].map((stones) => {
    const scores = scoresOnHost(encoding, parameters, Uint32Array.of(stones, 0));
    const legal = scores.slice(VALUE_OUTPUTS + 1, VALUE_OUTPUTS + 1 + stones);
    return 1 + legal.indexOf(Math.max(...legal));
  }).join(" ");
}

export function checks(): Check[] {
  return [
    { name: "learning Nim by self-play", expected: "1 2 3", run: learnNim },
  ];
}
