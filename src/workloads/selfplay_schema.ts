import { z } from "../deps/zod.ts";
import { MAX_WAVE } from "../search/policy/options.ts";
import { MAX_NODES } from "../search/tree/layout.ts";
import { MIN_NODES, type SearchOptions } from "../search/single/options.ts";
import { EVALUATORS } from "../othello/engine.ts";
import { MAX_LISTS } from "../runtime/pool/layout.ts";
import { gameKey, openingKey } from "./game_key.ts";
import { maxMovesKey, pathKey, seedKey } from "./workload.ts";

const byEvaluator = "By default, what suits the game and its evaluator.";

const search = z.strictObject({
  simulations: z.int().min(1).max(1e15).optional()
    .describe("Simulations for each move. With no `time_ms` either, 20,000."),
  time_ms: z.int().min(1).max(1e10).optional().describe("Milliseconds for each move."),
  max_nodes: z.int().min(MIN_NODES).max(MAX_NODES).default(2_000_000)
    .describe("The size of the node pool."),
  evaluator: z.enum(EVALUATORS).default("patterns")
    .describe("What scores a leaf of Othello: learned patterns or a random playout."),
  weights: pathKey("Othello's weights from `train`, in place of the shipped ones.").optional(),
  solver: z.boolean().optional()
    .describe("Solve Othello's endgames exactly. By default only `patterns` does."),
  alpha_beta: z.boolean().default(false).describe(
    "With `time_ms` alone, let Othello's solver choose every move, as in the engine. The tree then stays small.",
  ),
  exploration: z.number().min(0).max(100).optional().describe(`The PUCT constant. ${byEvaluator}`),
  virtual_loss: z.number().min(0).max(1).optional()
    .describe(`How much of a loss a simulation in flight counts as. ${byEvaluator}`),
  expand_after: z.int().min(1).max(65_536).optional()
    .describe(`The visits that a leaf needs before it is expanded. ${byEvaluator}`),
  wave_size: z.int().min(64).max(MAX_WAVE)
    .refine((size) => (size & size - 1) === 0, "expected a power of two").optional()
    .describe("The most simulations in flight at once. By default, what suits the adapter."),
  free_lists: z.int().min(1).max(MAX_LISTS).default(256).describe("The pool's free lists."),
  free_list_capacity: z.int().min(1).max(16_384).default(8192)
    .describe("The entries in each free list."),
});

const pressure = z.strictObject({
  recycle: z.boolean().default(true)
    .describe(
      "Frees little-visited leaves when the pool is nearly full. If false, a full pool only stops expansion.",
    ),
  low_water: z.number().min(0).max(0.5).default(0.05)
    .describe("Recycling starts when less than this share of the pool is free."),
  protect_visits: z.int().min(1).max(2 ** 24).default(512)
    .describe("A node with this many visits keeps its children."),
  protect_margin: z.number().min(0).max(1).default(0.15)
    .describe("A node whose mean result is this far above its parent's keeps its children."),
  early_move_visits: z.int().min(0).max(2 ** 32 - 1).default(50_000)
    .describe("With nothing left to recycle, play once the root has this many visits."),
});

export const selfplaySchema = z.strictObject({
  game: gameKey(),
  opening: openingKey(),
  games: z.int().min(1).max(1_000_000).default(1).describe("How many games."),
  seed: seedKey(),
  random_moves: z.int().min(0).max(60).default(0)
    .describe("Moves after `opening` that are drawn at random, to vary the games."),
  max_moves: maxMovesKey(),
  audit: z.boolean().default(false).describe("Check the whole pool after every move."),
  search: search.prefault({}),
  pressure: pressure.prefault({}),
}).superRefine(({ game, search }, context) => {
  for (const key of ["weights", "solver", "alpha_beta"] as const) {
    if (game === "othello" || !search[key]) continue;
    const message = "only Othello has this";
    context.addIssue({ code: "custom", path: ["search", key], message, input: undefined });
  }
});

export type SelfplayConfig = z.infer<typeof selfplaySchema>;

export function searchOptions({ seed, audit, search, pressure }: SelfplayConfig): SearchOptions {
  return {
    seed,
    audit,
    maxNodes: search.max_nodes,
    exploration: search.exploration,
    virtualLoss: search.virtual_loss,
    expandAfter: search.expand_after,
    waveSize: search.wave_size,
    freeLists: search.free_lists,
    freeListCapacity: search.free_list_capacity,
    pressure: {
      recycle: pressure.recycle,
      lowWater: pressure.low_water,
      protectVisits: pressure.protect_visits,
      protectMargin: pressure.protect_margin,
      earlyMoveVisits: pressure.early_move_visits,
    },
  };
}
