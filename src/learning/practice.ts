/** Self-play and training in one stream: each move fills the replay buffer, and some steps follow it. */
import type { Gpu } from "../gpu/gpu.ts";
import type { Batch } from "../runtime/buffer_set.ts";
import type { Graph } from "../runtime/graph.ts";
import { Forest } from "../search/batch/forest.ts";
import { GameError } from "../search/game/game.ts";
import { DivergenceError } from "./history.ts";
import type { Encoding } from "./network/encoding.ts";
import { captureLeaves } from "./network/leaves.ts";
import { areFinite } from "./network/weights.ts";
import type { Settings } from "./options.ts";
import { ReplayBuffer } from "./training/replay.ts";
import { selfTestTraining } from "./training/selftest.ts";
import { checkedImages } from "./training/symmetries.ts";
import { type Losses, lossesIn, Trainer, type TrainingState } from "./training/trainer.ts";

/**
 * AdamW's moment estimates are noisy at first, so the learning rate warms up over this many steps.
 */
const WARM_UP_STEPS = 100;
/**
 * After resuming, self-play makes this many moves before training starts. Otherwise the replay
 * buffer would hold only openings.
 */
const REFILL_MOVES = 64;
/** Training has diverged if the loss exceeds this multiple of a uniform guess's loss. */
const HOPELESS = 20;

interface Course {
  /** The moves that came before the checkpoint. */
  readonly earlierMoves: number;
  /** The share of the time for training that is left, from 1 to 0. */
  timeLeft(): number;
  readonly signal?: AbortSignal;
}

export class Practice implements Disposable {
  private constructor(
    private readonly settings: Settings,
    private readonly parts: { forest: Forest; replay: ReplayBuffer; trainer: Trainer },
    /** The steps that have been given to the device. */
    public steps: number,
    private readonly owned: DisposableStack,
  ) {}

  static async create(
    gpu: Gpu,
    { encoding, state, settings }: { encoding: Encoding; state: TrainingState; settings: Settings },
  ): Promise<Practice> {
    const { games, replayMoves: moves, lambda, batch, weightDecay, simulations, seed } = settings;
    const { game, alternating } = encoding.rules;
    const images = await checkedImages(gpu, encoding);
    await selfTestTraining(gpu);
    using owned = new DisposableStack();
    const replay = owned.use(
      await ReplayBuffer.create(gpu, encoding, { games, moves, alternating, lambda }),
    );
    const trainer = owned.use(
      await Trainer.create(gpu, {
        sizes: encoding,
        state,
        replay,
        images,
        batch,
        weightDecay,
        seed,
      }),
    );
    const forest = owned.use(
      await Forest.create(gpu, game, {
        evaluator: { atLeaves: (request) => captureLeaves(trainer.layers, request) },
        roots: games,
        simulations,
        seed,
        proofs: true,
        gumbelScale: settings.noise,
      }),
    );
    return new Practice(settings, { forest, replay, trainer }, state.steps, owned.move());
  }

  /** Yields after each move, with the losses of the steps that followed it. Only the signal ends it. */
  async *moves({ earlierMoves, timeLeft, signal }: Course): AsyncGenerator<Losses | undefined> {
    const { forest, replay, trainer: { step } } = this.parts;
    const { games, batch, reuse, learningRate, replayMoves, maxMoves } = this.settings;
    const refill = Math.min(REFILL_MOVES, replayMoves, Math.floor(earlierMoves / games));
    let owed = 0;
    const withMove = (): Batch => {
      const rate = learningRate * Math.min((this.steps + 1) / WARM_UP_STEPS, 1) * timeLeft();
      const inputs = [replay.nextMove(rate)];
      if (replay.moves >= refill) owed += reuse * games / batch;
      const graphs = Array<Graph>(Math.floor(owed)).fill(step);
      owed -= graphs.length;
      this.steps += graphs.length;
      return { inputs, graphs, outputs: [step.ports.losses] };
    };
    try {
      const moves = forest.rehearse({
        // A run starts no more games than it makes moves, so numbering from here repeats no earlier
        // game's seed.
        firstGame: earlierMoves,
        maxMoves,
        signal,
        withMove,
        record(recorder, move): void {
          replay.recordStoring(recorder, move);
          recorder.clear(step.ports.losses);
        },
      });
      for await (const [sums] of moves) yield this.#checked(lossesIn(sums));
    } catch (error) {
      // The search reports a NaN from the network as a GameError. If the weights are the cause,
      // `state` throws a DivergenceError instead.
      if (error instanceof GameError) await this.state();
      throw error;
    }
  }

  /**
   * Reads the weights and moments, and throws a {@linkcode DivergenceError} if any is not finite.
   */
  async state(): Promise<TrainingState> {
    const state = await this.parts.trainer.state();
    if ([state.parameters, state.means, state.squares].every(areFinite)) return state;
    throw this.#divergence("some weights are NaN or infinite");
  }

  [Symbol.dispose](): void {
    this.owned.dispose();
  }

  #checked(losses: Losses | undefined): Losses | undefined {
    const loss = losses ? losses.policy + losses.value : 0;
    if (loss <= HOPELESS * Math.log(2 * this.parts.forest.actions)) return losses;
    throw this.#divergence(`the loss is ${loss.toPrecision(3)}`);
  }

  #divergence(sign: string): DivergenceError {
    return new DivergenceError(
      `the training diverged by step ${this.steps}: ${sign}. What was saved before is sound; ` +
        `go on from it with a learning rate below ${this.settings.learningRate}`,
    );
  }
}
