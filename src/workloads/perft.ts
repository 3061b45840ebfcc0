import { z } from "../deps/zod.ts";
import { MAX_PERFT_DEPTH, perftByMove } from "../search/game/perft.ts";
import { gameKey, loadGame, openingKey } from "./game_key.ts";
import type { Workload } from "./workload.ts";

const schema = z.strictObject({
  game: gameKey(),
  opening: openingKey(),
  depth: z.int().min(0).max(MAX_PERFT_DEPTH).default(9)
    .describe(
      "Plies after the opening. A pass or a throw of chance is a ply, and a finished game is a leaf.",
    ),
});

export type PerftConfig = z.infer<typeof schema>;

export interface PerftResult {
  readonly depth: number;
  /** `null` if Ctrl-C ended the count, since a part of it means nothing. */
  readonly nodes: number | null;
  /** The nodes below each first move, lowest action first. Empty if the count was ended. */
  readonly moves: readonly { readonly action: number; readonly nodes: number }[];
  readonly seconds: number;
}

export const perft: Workload<PerftConfig, PerftResult> = {
  schema,
  async run(
    { game: name, opening, depth },
    { gpu, files, signal, progress },
  ): Promise<PerftResult> {
    const game = await loadGame(name, files);
    const startedAt = performance.now();
    const counts = await perftByMove(gpu, game, {
      opening,
      depth,
      signal,
      onProgress: ({ leaves }) => progress.status(`${leaves.toLocaleString("en")} nodes so far`),
    }).catch((error: unknown) => error === signal.reason ? null : Promise.reject(error));
    const moves = counts?.moves.map(({ action, leaves }) => ({ action, nodes: leaves })) ?? [];
    const seconds = (performance.now() - startedAt) / 1000;
    return { depth, nodes: counts?.leaves ?? null, moves, seconds };
  },
};
