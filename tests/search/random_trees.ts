/** Game trees that a hash unfolds, written twice: in WGSL, and with an exact solver on the host. */
import type { Game } from "../../mod.ts";

export interface TreeState {
  key: number;
  plies: number;
  /** A leaf's results are multiples of 1 / grades. */
  grades: number;
  /** In eighths, how many positions are chance's. */
  chance: number;
}

export const pack = ({ key, plies, grades, chance }: TreeState) =>
  Uint32Array.of(key, plies, grades, chance);

/** With `spread`, the up to four actions of a position lie that far apart. */
export function treeGame(players: number | undefined, spread: number): Game {
  const count = players ?? 1;
  const type = count === 1 ? "f32" : `vec${count}f`;
  const results = (from: string) =>
    `${type}(${Array.from({ length: count }, (_, player) => `result(${from}, ${player}u)`)})`;
  const code = `#include "random.wgsl"
    struct State { key: u32, plies: u32, grades: u32, chance: u32 }
    const WORDS = ${3 * spread}u / 32u + 1u;
    fn roll(s: State, salt: u32, sides: u32) -> u32 { return random_seed(s.key + salt) % sides; }
    fn width(s: State) -> u32 {
      return select(1u + roll(s, 1u, 4u), 0u, s.plies == 0u || (s.plies < 4u && roll(s, 2u, 6u) == 0u));
    }
    fn result(s: State, player: u32) -> f32 { return f32(roll(s, 8u + player, s.grades + 1u)) / f32(s.grades); }
    fn game_moves(s: State) -> array<u32, WORDS> {
      var moves: array<u32, WORDS>;
      for (var i = 0u; i < width(s); i++) { moves[i * ${spread}u / 32u] |= 1u << (i * ${spread}u % 32u); }
      return moves;
    }
    fn game_play(s: State, action: u32) -> State {
      return State(random_seed(s.key * 5u + 77u + action / ${spread}u), s.plies - 1u, s.grades, s.chance);
    }
    fn game_outcome(s: State) -> ${type} { return ${results("s")}; }
    fn game_evaluate(s: State, seed: u32) -> ${type} { return ${
    results("State(seed, 0u, 9u, 0u)")
  }; }
    fn game_prior(s: State, action: u32) -> f32 { return f32(roll(s, action, 3u)); }`;
  const named = `
    fn game_player(s: State) -> u32 { return select(roll(s, 3u, ${count}u), CHANCE, roll(s, 4u, 8u) < s.chance); }
    fn game_probability(s: State, action: u32) -> f32 {
      let quarters = (array(0x4u, 0x31u, 0x211u, 0x1021u)[width(s) - 1u] >> (4u * (action / ${spread}u))) & 15u;
      return f32(quarters) / 4.0;
    }`;
  return { shader: { name: "tree.wgsl", code: players ? code + named : code }, players };
}

export function hash(value: number) {
  let word = Math.imul(value ^ value >>> 16, 0x85ebca6b);
  word = Math.imul(word ^ word >>> 13, 0xc2b2ae35);
  return (word ^ word >>> 16) >>> 0;
}

const roll = ({ key }: TreeState, salt: number, sides: number) => hash(key + salt >>> 0) % sides;
const QUARTERS = [[4], [1, 3], [1, 1, 2], [1, 2, 0, 1]];

export function children(state: TreeState): TreeState[] {
  const over = state.plies === 0 || state.plies < 4 && roll(state, 2, 6) === 0;
  return Array.from({ length: over ? 0 : 1 + roll(state, 1, 4) }, (_, index) => (
    { ...state, key: hash(Math.imul(state.key, 5) + 77 + index >>> 0), plies: state.plies - 1 }
  ));
}

export function playerAt(state: TreeState, players: number) {
  return roll(state, 4, 8) < state.chance ? "chance" : roll(state, 3, players);
}

/** For the side to move, when two alternate. */
export function negamax(state: TreeState): number {
  const next = children(state);
  if (next.length === 0) return roll(state, 8, state.grades + 1) / state.grades;
  return Math.max(...next.map((child) => 1 - negamax(child)));
}

/** Each player's result in units of 1 / grades, in which sums of quarters are exact. */
export function maxN(state: TreeState, players: number): number[] {
  const each = Array.from({ length: players }, (_, player) => player);
  const next = children(state).map((child) => maxN(child, players));
  if (next.length === 0) return each.map((player) => roll(state, 8 + player, state.grades + 1));
  const mover = playerAt(state, players);
  const sum = (values: number[]) => values.reduce((a, b) => a + b);
  if (mover === "chance") {
    const odds = QUARTERS[next.length - 1];
    return each.map((player) => sum(next.map((results, i) => results[player] * odds[i] / 4)));
  }
  const rank = (results: number[]) => [results[mover], -sum(results), ...results];
  return next.sort((a, b) => rank(b).map((x, i) => x - rank(a)[i]).find(Boolean) ?? 0)[0];
}
