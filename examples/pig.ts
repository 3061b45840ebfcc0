// A game of your own, with dice and extra turns: deno task run --set game=examples/pig.ts
import type { PlayableGame } from "../mod.ts";
import code from "./pig.wgsl" with { type: "text" };

const pig: PlayableGame = {
  shader: { name: "pig.wgsl", code },
  players: 2,
  actions: 2,
  actionNames: ["roll", "hold"],
  observation: { tokens: 1, vocabularies: [13, 4, 13, 4, 13, 4] },
  tuning: { exploration: 0.7 },
  draw(state): string {
    const [first, second, atStake] = new Uint32Array(state.buffer);
    return `${first} to ${second}, with ${atStake} at stake`;
  },
};

export default pig;
