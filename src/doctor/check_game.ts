/** Checks a game's rules on this device, and reads them for what would fail on others. */
import { readForestRules } from "../search/batch/kernels.ts";
import type { PlayableGame } from "../games/playable.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { compose, type ComposedShader } from "../gpu/shader.ts";
import { isolate } from "../search/game/isolate.ts";
import { LAYOUT } from "../search/game/layout.ts";
import { requireFields } from "../search/game/rules.ts";
import { Search } from "../search/single/search.ts";
import { gameSources, OFFERED } from "../search/game/sources.ts";

const SIMULATIONS = 2000;

/** The game's module as the kernels include it, with its lines named as its author knows them. */
export function composeGame(game: PlayableGame): ComposedShader {
  requireFields(game);
  const { shader } = isolate(game, gameSources());
  const { origins, ...composed } = compose({
    ...shader,
    code: `${shader.code}\n#include "${LAYOUT.name}"`,
    includes: [...shader.includes!, LAYOUT, ...OFFERED],
  });
  const ending = `, included from ${shader.name}:1`;
  return { ...composed, origins: origins.map((origin) => origin.replace(ending, "")) };
}

/** Throws what a short, audited search from the game's start throws. */
export async function tryGame(gpu: Gpu, game: PlayableGame): Promise<void> {
  if (game.observation) await readForestRules(gpu, game);
  using search = await Search.create(gpu, game, {
    state: game.start,
    maxNodes: 1 << 16,
    audit: true,
  });
  await search.run({ simulations: SIMULATIONS });
}
