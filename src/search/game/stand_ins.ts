/** The games whose kernels the self-tests run on behalf of a game that has no known answers. */
import diceNimCode from "../../../shaders/search/game/dice_nim.wgsl" with { type: "text" };
import nimCode from "../../../shaders/search/game/nim.wgsl" with { type: "text" };
import tokensCode from "../../../shaders/search/game/nim_tokens.wgsl" with { type: "text" };
import type { Game } from "./game.ts";
import type { Rules } from "./rules.ts";

export const NIM: Game = {
  shader: { name: "nim.wgsl", code: nimCode },
  stateBytes: 4,
  knownAnswers: () => ({
    open: { state: Uint32Array.of(1001), action: 1, leaves: 27 },
    won: { state: Uint32Array.of(3), action: 3 },
    sure: Uint32Array.of(5),
  }),
};

export const DICE_NIM: Game = {
  shader: { name: "dice_nim.wgsl", code: diceNimCode },
  players: 3,
  stateBytes: 12,
  knownAnswers: () => ({
    open: { state: Uint32Array.of(1001, 1, 0), action: 50, leaves: 18 },
    won: { state: Uint32Array.of(3, 2, 0), action: 150 },
    sure: Uint32Array.of(5, 1, 0),
  }),
};

function withObservation(nim: Game): Game {
  const { open, won, sure } = nim.knownAnswers!();
  // Both are won with three stones left.
  const features = [3, 0, 4, 1, 5, 2, 6, 3, 0, 4, 1, 5, 2, 6];
  return {
    ...nim,
    shader: { name: `observed ${nim.shader.name}`, code: nim.shader.code + tokensCode },
    observation: { tokens: 7, vocabularies: [7, 7] },
    knownAnswers: () => ({ open, won: { ...won, features }, sure }),
  };
}

export function testedGame({ game, alternating, blocks }: Rules, { observed = false } = {}): Game {
  if (game.knownAnswers) return game;
  const nim = alternating && blocks === 1 ? NIM : DICE_NIM;
  return observed ? withObservation(nim) : nim;
}
