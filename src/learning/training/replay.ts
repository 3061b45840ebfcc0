/** The positions of the latest moves of self-play, which never leave the device. */
import { DEFAULT_BINDING_BYTES } from "../../gpu/device.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import type { PlayedMove } from "../../search/batch/rehearsal.ts";
import { compileKernel, LANES } from "../kernels.ts";
import type { Sizes } from "../network/encoding.ts";
import { packInputs } from "../network/inputs.ts";
import { Lesson, ReplayShape } from "../structs.ts";

/** The size of `Position` in replay.wgsl. */
const POSITION_BYTES = 32;

export interface ReplayOptions {
  /** The games that are under way, and the moves of each that are kept. */
  readonly games: number;
  readonly moves: number;
  /** Whether two sides alternate, so that one's value gives the other's. */
  readonly alternating: boolean;
  readonly lambda: number;
}

type Regions = Readonly<
  Record<"replay" | "lesson" | "positions" | "input_bits" | "policies", Region>
>;

function inputWords({ inputs }: Sizes): number {
  return Math.ceil(inputs.length / 32);
}

/**
 * The largest replay buffer, in positions, for which each of its arrays fits one storage binding.
 */
export function mostPositions(sizes: Sizes): number {
  const widest = Math.max(POSITION_BYTES, 4 * inputWords(sizes), 4 * sizes.actions);
  return Math.floor(DEFAULT_BINDING_BYTES / widest);
}

export class ReplayBuffer implements Disposable {
  #stored = 0;

  private constructor(
    private readonly sizes: Sizes,
    private readonly options: ReplayOptions,
    private readonly memory: Graph<Regions>,
    private readonly kernels: Record<"remember" | "targets", Kernel>,
  ) {}

  static async create(gpu: Gpu, sizes: Sizes, options: ReplayOptions): Promise<ReplayBuffer> {
    const { games, moves, alternating, lambda } = options;
    const { actions, values, featureWords } = sizes;
    const remember = await compileKernel(gpu, "remember");
    const targets = await compileKernel(gpu, "targets");
    const memory = await Graph.capture(gpu, (recorder) => ({
      replay: recorder.uniform(ReplayShape.pack({
        games,
        moves,
        actions,
        values,
        lambda,
        alternating: Number(alternating),
        input_words: inputWords(sizes),
        feature_words: featureWords,
      })),
      lesson: recorder.uniform(Lesson.byteLength),
      positions: recorder.allocate(games * moves * POSITION_BYTES),
      input_bits: recorder.allocate(games * moves * 4 * inputWords(sizes)),
      policies: recorder.allocate(games * moves * 4 * actions),
    }), { label: "the replay buffer" });
    return new ReplayBuffer(sizes, options, memory, { remember, targets });
  }

  /** What replay.wgsl declares. */
  get bindings(): Regions {
    return this.memory.ports;
  }

  /** The moves that it holds. */
  get moves(): number {
    return Math.min(this.#stored, this.options.moves);
  }

  /** Adds the dispatches that store a move. Each replay of them needs an input from `nextMove`. */
  recordStoring(recorder: Recorder, { features, targets, reports }: PlayedMove): void {
    const { sizes, options: { games }, kernels } = this;
    const bindings = {
      ...this.bindings,
      features,
      reports,
      searched_policies: targets,
      policy_words: recorder.uniform(Uint32Array.of(targets.size / 4 / games)),
      input_table: recorder.allocate(packInputs(sizes.inputs)),
    };
    const across = Math.ceil(games / LANES);
    recorder.dispatch(kernels.remember, bindings, [across, sizes.actions + inputWords(sizes)]);
    recorder.dispatch(kernels.targets, bindings, across);
  }

  /** Says where the next move goes, and at what rate the steps that follow it learn. */
  nextMove(learningRate: number): readonly [Region, Uint8Array] {
    const row = this.#stored++ % this.options.moves;
    const lesson = Lesson.pack({ row, rows: this.moves, learning_rate: learningRate });
    return [this.bindings.lesson, lesson];
  }

  [Symbol.dispose](): void {
    this.memory[Symbol.dispose]();
  }
}
