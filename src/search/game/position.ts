/** Reads the `Position` of position.wgsl. */
import { BLOCK_ACTIONS, CHANCE } from "./layout.ts";
import type { Rules } from "./rules.ts";

/** What the rules say about the position at the root. */
export interface GamePosition {
  /** The bytes of the game's `State`. */
  readonly state: Uint8Array<ArrayBuffer>;
  /**
   * Whose turn it is, or `null` when the game is over. In a game without `players`, player 0 is the
   * side that was to move when the search was created or last reset.
   */
  readonly player: number | "chance" | null;
  /** The legal actions, in ascending order. */
  readonly actions: readonly number[];
  /** Where chance moves, the probability of each of them. */
  readonly probabilities?: readonly number[];
  /** When the game is over, each player's result from 0 to 1. */
  readonly results?: readonly number[];
}

/** The legal actions at the root, each with those that follow it when they are known. */
export type LegalActions = ReadonlyMap<number, LegalActions | undefined>;

const SET_BYTES = BLOCK_ACTIONS / 8;
const PLAYER_OFFSET = 16;
const LEGAL_OFFSET = 32;

function repliesOffset(rules: Rules): number {
  return LEGAL_OFFSET + SET_BYTES * rules.blocks;
}

function probabilitiesOffset(rules: Rules): number {
  return repliesOffset(rules) + SET_BYTES * BLOCK_ACTIONS;
}

export function positionBytes(rules: Rules): number {
  return probabilitiesOffset(rules) + 4 * BLOCK_ACTIONS * rules.blocks;
}

export function hasReplies(rules: Rules): boolean {
  return rules.blocks === 1;
}

function actionsAt({ actions }: Rules, bytes: ArrayBuffer, offset: number): number[] {
  const bits = new Uint8Array(bytes, offset);
  return [...Array(actions).keys()].filter((action) => bits[action >> 3] >> action % 8 & 1);
}

export function unpackLegal(rules: Rules, bytes: ArrayBuffer): LegalActions {
  const repliesTo = (action: number): LegalActions => {
    const replies = actionsAt(rules, bytes, repliesOffset(rules) + SET_BYTES * action);
    return new Map(replies.map((reply) => [reply, undefined]));
  };
  const legal = actionsAt(rules, bytes, LEGAL_OFFSET);
  return new Map(
    legal.map((action) => [action, hasReplies(rules) ? repliesTo(action) : undefined]),
  );
}

/** Drops the digits that single precision never had, so that 0.1 reads as 0.1. */
export function tidy(value: number): number {
  return Number(value.toPrecision(7));
}

export function unpackPosition(
  rules: Rules,
  { state, description }: { state: ArrayBuffer; description: ArrayBuffer },
): GamePosition {
  const actions = actionsAt(rules, description, LEGAL_OFFSET);
  const [player] = new Uint32Array(description, PLAYER_OFFSET);
  const common = { state: new Uint8Array(state.slice(0)), actions };
  if (actions.length === 0) {
    const results = [...new Float32Array(description, 0, rules.players)];
    if (rules.alternating) [results[player], results[1 - player]] = [results[0], 1 - results[0]];
    return { ...common, player: null, results: results.map(tidy) };
  }
  if (player !== CHANCE) return { ...common, player };
  const all = new Float32Array(description, probabilitiesOffset(rules));
  return { ...common, player: "chance", probabilities: actions.map((action) => tidy(all[action])) };
}
