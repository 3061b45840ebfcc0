/** The graphs that go before and after a search: new positions, decisions and moves. */
import type { Graph } from "../../runtime/graph.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { tokenWords, type Trees } from "./trees.ts";

export interface MoveGraphs {
  /** Puts the positions that the host has written at the roots. */
  readonly restart: Graph;
  /** Chooses each root's move. Its ports are what the host then reads. */
  readonly decide: Graph<Region[]>;
  /** Takes the host's actions, and checks that they are legal. */
  readonly command: Graph;
  readonly play: Graph;
  /** Chooses, plays and reports a move of self-play. Its ports are what the host then reads. */
  readonly selfPlay: Graph<Region[]>;
  /** Starts a new game at each root that is idle or has finished. */
  readonly deal: Graph;
  /**
   * Frees the discarded subtrees, and refills the roots' reserves. It must follow any graph that
   * plays a move.
   */
  readonly tidy: Graph;
}

/** Chooses, plays and reports a move of self-play. */
export async function recordMove(trees: Trees, recorder: Recorder): Promise<void> {
  await trees.record(recorder, "decide");
  await trees.recordPlay(recorder, { throwDice: true });
  await trees.record(recorder, "report");
}

export async function captureMoves(trees: Trees): Promise<MoveGraphs> {
  const { plan, regions: { reports, targets } } = trees;
  const states = trees.statesFrom(1, plan.roots);
  return {
    restart: await trees.capture("new roots", (recorder) => trees.record(recorder, "restart")),
    decide: await trees.capture("choosing moves", async (recorder) => {
      await trees.record(recorder, "decide");
      await trees.record(recorder, "report");
      return [reports, targets];
    }),
    command: await trees.capture("checking moves", (recorder) => trees.record(recorder, "command")),
    play: await trees.capture(
      "playing moves",
      (recorder) => trees.recordPlay(recorder, { throwDice: false }),
    ),
    selfPlay: await trees.capture("a move of self-play", async (recorder) => {
      const outputs = [reports, targets, recorder.allocate(states.size)];
      recorder.copy(states, outputs[2]);
      if (plan.observation) {
        const features = recorder.allocate(4 * plan.roots * tokenWords(plan));
        const count = recorder.allocate(Uint32Array.of(plan.roots));
        await trees.recordObserving(recorder, { firstState: 1, most: plan.roots, count, features });
        outputs.push(features);
      }
      await recordMove(trees, recorder);
      return outputs;
    }),
    deal: await trees.capture("new games", async (recorder) => {
      await trees.record(recorder, "deal");
      await trees.recordPlay(recorder, { throwDice: true });
    }),
    tidy: await trees.capture("pruning", (recorder) => trees.recordTidying(recorder)),
  };
}
