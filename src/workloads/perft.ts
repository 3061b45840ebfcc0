import { z } from "../deps/zod.ts";
import { MAX_PERFT_DEPTH, perft as countLeaves } from "../mcts/perft.ts";
import { packPosition, START } from "../othello/board.ts";
import { ROLLOUT } from "../othello/rules.ts";
import type { Workload } from "./workload.ts";

const schema = z.strictObject({
  depth: z.int().min(0).max(MAX_PERFT_DEPTH).default(9)
    .describe("Plies from the start position. A pass is a ply, and a finished game is a leaf."),
});

export type PerftConfig = z.infer<typeof schema>;

export interface PerftResult {
  readonly depth: number;
  /** `null` if Ctrl-C ended the count, since a part of it means nothing. */
  readonly nodes: number | null;
  readonly seconds: number;
}

export const perft: Workload<PerftConfig, PerftResult> = {
  schema,
  async run({ depth }, { gpu, signal }): Promise<PerftResult> {
    const startedAt = performance.now();
    const nodes = await countLeaves(gpu, ROLLOUT, { state: packPosition(START), depth, signal })
      .catch((error: unknown) => error === signal.reason ? null : Promise.reject(error));
    return { depth, nodes, seconds: (performance.now() - startedAt) / 1000 };
  },
};
