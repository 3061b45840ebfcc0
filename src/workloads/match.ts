import { type BotMatchResult, matchBots } from "./match_any_game.ts";
import { type EngineMatchResult, matchEngines } from "./match_engines.ts";
import { type MatchConfig, matchSchema } from "./match_schema.ts";
import type { Workload, WorkloadContext } from "./workload.ts";

export type MatchResult = EngineMatchResult | BotMatchResult;

function run(config: MatchConfig, context: WorkloadContext): Promise<MatchResult> {
  const { game } = config;
  return game === undefined
    ? matchEngines(config, context)
    : matchBots({ ...config, game }, context);
}

export const match: Workload<MatchConfig, MatchResult> = { schema: matchSchema, run };
