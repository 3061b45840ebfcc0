/** Self-play whose moves stay on the device, for a learner's kernels to read. */
import type { Batch } from "../../runtime/buffer_set.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { GameNumbers, MAX_GAME } from "./game_numbers.ts";
import { recordMove } from "./moves.ts";
import { playMoves, type SelfPlayer } from "./self_play.ts";
import { tokenWords } from "./trees.ts";

/** @internal A move of self-play as it lies on the device. Each region has a row for each root. */
export interface PlayedMove {
  /** The features of the position before the move, laid out as a `Network` gets them. */
  readonly features: Region;
  /** The policy target, with -1 for an illegal action. A row may have more after it. */
  readonly targets: Region;
  /** The root's `Report` after the move. */
  readonly reports: Region;
}

/** @internal */
export interface Rehearsal {
  /** Games are numbered from here, and their numbers decide their noise and their dice. */
  readonly firstGame: number;
  readonly maxMoves: number;
  readonly signal?: AbortSignal;
  /** Called once, to record the dispatches that consume each move. */
  record(recorder: Recorder, move: PlayedMove): void;
  /**
   * Called for each move. The batch's inputs are uploaded before those dispatches, and its graphs
   * run after them.
   */
  withMove(): Batch;
}

function* numbersFrom(first: number): Generator<number> {
  for (let game = first;; game++) yield game % MAX_GAME;
}

/** Yields the outputs that `withMove` asked for. */
export async function* rehearse(
  player: SelfPlayer,
  { firstGame, maxMoves, signal, record, withMove }: Rehearsal,
): AsyncGenerator<ArrayBuffer[], void, undefined> {
  const { trees, trees: { gpu, plan, regions: { targets, reports } } } = player;
  using move = await Graph.capture(gpu, async (recorder) => {
    const most = plan.roots;
    const features = recorder.allocate(4 * most * (tokenWords(plan) + 1));
    const count = recorder.allocate(Uint32Array.of(most));
    const observed = { firstState: 1, most, count, features, withPlayer: true };
    await trees.recordObserving(recorder, observed);
    await recordMove(trees, recorder);
    record(recorder, { features, targets, reports });
  }, { label: "a move to learn from" });
  const afterSearch = (): Batch => {
    const batch = withMove();
    return { ...batch, graphs: [move, ...batch.graphs ?? []] };
  };
  const numbers = new GameNumbers(numbersFrom(firstGame), plan.roots);
  yield* playMoves(player, { numbers, maxMoves, signal, afterSearch });
}
