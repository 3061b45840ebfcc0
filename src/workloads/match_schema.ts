/** The keys of a match: between two Othello programs, or with `game` between Kiln's own players. */
import { z } from "../deps/zod.ts";
import { MAX_SIMULATIONS } from "../search/batch/options.ts";
import { OPENING_MOVES } from "../search/play/openings.ts";
import { optionalGameKey } from "./game_key.ts";
import { maxMovesKey, pathKey, seedKey } from "./workload.ts";

export const ENGINE_OPENING_MOVES = 6;
export const MATCH_SIMULATIONS = 64;
export const SIDES = ["first", "second"] as const;

const simulations = z.int().min(1).max(MAX_SIMULATIONS).optional();

const player = z.strictObject({
  command: z.array(z.string()).min(1).max(256).meta({
    description:
      'A program and its arguments, needed unless there is a `game`. The program "kiln" is this Kiln.',
    format: "command",
  }).optional(),
  name: z.string().min(1).max(200).optional().describe("Its name in the results."),
  protocol: z.enum(["gtp", "nboard"]).default("gtp").describe("What the program speaks."),
  depth: z.int().min(1).max(60).default(12).describe("The depth that an NBoard engine is set to."),
  folder: pathKey("The folder to start it in, for an engine that looks for its data there.")
    .optional(),
  model: pathKey("With `game`: its model. Without one it is PUCT with the game's own evaluator.")
    .optional(),
  simulations: simulations.describe("With `game`: its simulations for a move."),
});

const keys = z.strictObject({
  game: optionalGameKey("With it, Kiln's own players meet, and no program is started."),
  model: pathKey("With `game`: short for `first.model`.").optional(),
  simulations: simulations.describe(
    `With \`game\`: for a move, unless a player has its own. By default ${MATCH_SIMULATIONS}.`,
  ),
  games: z.int().min(2).max(100_000).default(100).describe(
    "How many games. The first player has each opening from every seat, so with `game` it is rounded up to a multiple of the players, and without it must be even.",
  ),
  seed: seedKey(),
  openings: pathKey(
    "A file of games to draw openings from, as `analyze` reads it. Without it they are random.",
  ).optional(),
  opening_moves: z.int().min(0).max(58).optional().describe(
    `Moves in an opening: by default ${ENGINE_OPENING_MOVES}, or all that the file has. With \`game\`, ${OPENING_MOVES} actions, chance's included.`,
  ),
  max_moves: maxMovesKey(),
  timeout_ms: z.int().min(1).max(86_400_000).default(120_000)
    .describe("An engine that takes longer over one command loses the game and is restarted."),
  first: player.prefault({}).describe("The player from whose side the result is given."),
  second: player.prefault({}).describe("Its opponent."),
});

export type MatchConfig = z.infer<typeof keys>;

/** Refuses the keys of the other kind of match, which would be ignored. */
function checkKind(config: MatchConfig, context: z.RefinementCtx): void {
  const refuse = (path: string[], message: string, input?: unknown): void =>
    context.addIssue({ code: "custom", path, message, input });
  if (config.game !== undefined) {
    for (const side of SIDES) {
      for (const key of ["command", "folder"] as const) {
        if (config[side][key]) refuse([side, key], 'is for a program, and cannot go with "game"');
      }
    }
    if (config.model && config.first.model) refuse(["model"], "give it or first.model, not both");
    return;
  }
  const owners = [[[], config], ...SIDES.map((side) => [[side], config[side]] as const)] as const;
  const strays = owners.flatMap(([table, owner]) =>
    (["model", "simulations"] as const).filter((key) => owner[key]).map((key) => [...table, key])
  );
  for (const path of strays) refuse(path, 'needs "game", which says what game it is for');
  if (strays.length > 0) return;
  if (config.games % 2 !== 0) refuse(["games"], "expected an even number", config.games);
  for (const side of SIDES.filter((side) => !config[side].command)) {
    refuse([side, "command"], 'expected a list, but the key is missing; or give "game"');
  }
}

export const matchSchema: z.ZodType<MatchConfig> = keys.superRefine(checkKind);
