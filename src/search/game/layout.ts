/** What every kernel that calls a game shares with the host. */
import type { Shader } from "../../gpu/shader.ts";

/** A node has ten bits for its action. */
export const MAX_ACTIONS = 1024;
/** The actions in a `vec4u`. */
export const BLOCK_ACTIONS = 128;
export const MAX_PLAYERS = 4;
/** What `game_player` returns where chance moves. */
export const CHANCE = 4;
export const LANES = 64;
export const NO_ACTION = 0xffff_ffff;

/** Counters are kept in several copies, so that workgroups rarely share a cache line. */
export const COUNTER_SHARDS = 16;
export const SHARD_WORDS = 32;

/**
 * The kinds of invalid value that a kernel can report. `STAGES` names the kernels that call the
 * game.
 */
export const MISTAKES = [
  "none",
  "outcome",
  "evaluation",
  "prior",
  "player",
  "probability",
  "total",
  "action",
  "feature",
  "token",
  "sharedToken",
  "network",
] as const;
export const STAGES = ["play", "select", "expand", "evaluate", "perft", "observe"] as const;

export const FAULT_BYTES = 16;
/** Where the faults follow the counters, in their common binding. */
export const FAULTS_OFFSET: number = 4 * COUNTER_SHARDS * SHARD_WORDS;
export const COUNTERS_BYTES: number = FAULTS_OFFSET + 2 * FAULT_BYTES;

function shoutingCase(name: string): string {
  return name.replace(/[A-Z]/g, "_$&").toUpperCase();
}

export function numbered(prefix: string, names: readonly string[]): Record<string, number> {
  return Object.fromEntries(names.map((name, index) => [prefix + shoutingCase(name), index]));
}

export function declared(constants: Readonly<Record<string, number>>): string {
  return Object.entries(constants).map(([name, value]) => `const ${name} = ${value}u;`).join("\n");
}

export const LAYOUT: Shader = {
  name: "search/game/layout",
  code: declared({
    CHANCE,
    LANES,
    NO_ACTION,
    COUNTER_SHARDS,
    SHARD_WORDS,
    ...numbered("MISTAKE_", MISTAKES),
    ...numbered("STAGE_", STAGES),
  }),
};
