/** The keys that say how a forest searches: what they tell the forest, and what a file keeps of them. */
import { z } from "../../deps/zod.ts";
import { MAX_CONSIDERED } from "../../search/batch/layout.ts";
import { type ForestOptions, MAX_LEAVES, POLICIES } from "../../search/batch/options.ts";
import type { Game } from "../../search/game/game.ts";
import { type Fact, settingsFact } from "../../search/play/origin.ts";
import { count } from "../oracle/model_keys.ts";

function amount(max: number, description: string): z.ZodOptional<z.ZodNumber> {
  return z.number().min(0).max(max).optional().describe(description);
}

export const policyKeys = z.strictObject({
  policy: z.enum(POLICIES).default("gumbel").describe("How moves are explored and chosen."),
  leaves: count(MAX_LEAVES, 1, "The leaves that each game has in flight. More suit few games."),
  proofs: z.boolean().optional()
    .describe("Backs up exact results. By default it does, except for Gumbel with the oracle."),
  gumbel: z.strictObject({
    considered: count(MAX_CONSIDERED, 16, "The most moves that a root considers."),
    scale: amount(100, "The scale of the noise. By default 1; 0 plays best."),
    value_scale: amount(100, "How far values outweigh priors. By default 0.1."),
  }).prefault({}).describe("For the policy `gumbel`."),
  puct: z.strictObject({
    exploration: amount(100, "The PUCT constant. By default the game's, or 1.5."),
    first_play_reduction: amount(1, "How far below its parent an untried move is rated."),
    virtual_loss: amount(
      1,
      "How much of a loss a leaf in flight counts as. By default the game's, or 1.",
    ),
    dirichlet_alpha: z.number().min(0.001).max(1000).optional()
      .describe("The concentration of the root's noise. By default 0.3."),
    dirichlet_share: amount(1, "Its share in the root's priors. By default 0.25."),
    temperature: amount(100, "Moves are drawn by visits^(1 / temperature). By default 1."),
    temperature_moves: z.int().min(0).max(2 ** 32 - 1).optional()
      .describe("How many moves are so drawn before the most visited is taken. By default 30."),
  }).prefault({}).describe(
    "For the policy `puct`. With the game as evaluator, `gumbel` uses the first three below the root.",
  ),
});

type PolicyConfig = z.infer<typeof policyKeys>;

/** A key's name among a forest's options, and its default. */
type Setting = readonly [option: keyof ForestOptions, fallback: number | boolean];

/** Every key that the games depend on under a policy. A row here is passed on, stored and compared. */
function settingsOf(
  { policy }: PolicyConfig,
  { tuning }: Game,
  evaluator: string,
): Record<string, Setting> {
  const selection: Record<string, Setting> = {
    exploration: ["exploration", tuning?.exploration ?? 1.5],
    first_play_reduction: ["firstPlayReduction", tuning?.firstPlayReduction ?? 0],
    virtual_loss: ["virtualLoss", tuning?.virtualLoss ?? 1],
  };
  const own: Record<typeof policy, Record<string, Setting>> = {
    gumbel: {
      considered: ["considered", 16],
      scale: ["gumbelScale", 1],
      value_scale: ["valueScale", 0.1],
      ...evaluator === "game" && selection,
    },
    puct: {
      ...selection,
      dirichlet_alpha: ["dirichletAlpha", 0.3],
      dirichlet_share: ["dirichletShare", 0.25],
      temperature: ["temperature", 1],
      temperature_moves: ["temperatureMoves", 30],
    },
  };
  return {
    leaves: ["leaves", 1],
    proofs: ["proofs", policy === "puct" || evaluator !== "oracle"],
    ...own[policy],
  };
}

/** Defaults are filled in here, so that a file holds exactly what its forest was given. */
export function policyOf(
  config: PolicyConfig,
  game: Game,
  evaluator: string,
): { options: ForestOptions; fact: Fact } {
  const given: Record<string, unknown> = { ...config, ...config.puct, ...config.gumbel };
  const [options, values, defaults]: Record<string, unknown>[] = [{}, {}, {}];
  for (const [key, [option, fallback]] of Object.entries(settingsOf(config, game, evaluator))) {
    defaults[key] = fallback;
    options[option] = values[key] = given[key] ?? fallback;
  }
  return { options: { ...options, policy: config.policy }, fact: settingsFact(values, defaults) };
}
