import choiceCode from "../../../shaders/othello/training/train_choice.wgsl" with { type: "text" };
import glanceCode from "../../../shaders/othello/training/train_glance.wgsl" with { type: "text" };
import gradientCode from "../../../shaders/othello/training/train_gradient.wgsl" with {
  type: "text",
};
import playCode from "../../../shaders/othello/training/train_play.wgsl" with { type: "text" };
import sampleCode from "../../../shaders/othello/training/train_sample.wgsl" with { type: "text" };
import searchCode from "../../../shaders/othello/training/train_search.wgsl" with { type: "text" };
import updateCode from "../../../shaders/othello/training/train_update.wgsl" with { type: "text" };
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { expectClose, selfTest } from "../../gpu/selftest.ts";
import { defineStruct } from "../../gpu/struct.ts";
import { Graph } from "../../runtime/graph.ts";
import { RANDOM } from "../../runtime/random.ts";
import type { Region } from "../../runtime/region.ts";
import { Stream } from "../../runtime/stream.ts";
import { KNOWN_ROUNDS, rampWeights } from "../known_answers.ts";
import { FEATURES, LAYOUT, TRAINED_EVALUATOR } from "../patterns/shaders.ts";
import { PHASE_SIZE, UNITS_PER_DISC, WEIGHT_COUNT } from "../patterns/shapes.ts";
import { RULES } from "../rules.ts";
import { type Checkpoint, roundedWeights, type TrainingPlan } from "./checkpoint.ts";

/** Games between two updates of the weights. It is fixed so that a seed means the same everywhere. */
export const ROUND_GAMES = 2048;
/**
 * Untrained evaluations are useless as targets, so lambda starts at 1 and decays to its setting
 * with this half-life.
 */
const WARM_UP_GAMES = 100_000;
/**
 * The second stage's lambda. Its moves are better, so later positions are more reliable targets.
 */
const SEARCH_LAMBDA = 0.625;
const PLIES = 60;
const SAMPLE_BYTES = 24;
const WORKGROUP = 64;

const ROUND = defineStruct("Round", {
  seed: "u32",
  first_game: "u32",
  opening_plies: "u32",
  exploration: "f32",
  lambda: "f32",
  rate: "f32",
});
const TOTALS = defineStruct("Totals", { positions: "atomic<u32>", error: "atomic<u32>" });
const SHARED = [RULES, RANDOM, LAYOUT, FEATURES, TRAINED_EVALUATOR, ROUND.shader, TOTALS.shader];

type Ports = Record<"round" | "totals" | "unrounded", Region>;

function searches({ plan, games }: Omit<Checkpoint, "unrounded">): boolean {
  return !!plan.searchGames && games >= plan.games;
}

/** Where the stage that a checkpoint is in ends. */
export function stageEnd(state: Omit<Checkpoint, "unrounded">): number {
  return state.plan.games + (searches(state) ? state.plan.searchGames! : 0);
}

/** Learns pattern weights from self-play, a round of games at a time, within one stage. */
export class Trainer implements Disposable {
  readonly #graph: Graph<Ports>;
  readonly #stream: Stream;
  readonly #plan: TrainingPlan;
  readonly #roundGames: number;
  #games: number;

  private constructor(gpu: Gpu, graph: Graph<Ports>, start: Checkpoint & { roundGames: number }) {
    this.#graph = graph;
    this.#stream = new Stream(gpu);
    this.#plan = start.plan;
    this.#roundGames = start.roundGames;
    this.#games = start.games;
  }

  /** `roundGames` is a multiple of 64. Only a round that the host must follow needs to be small. */
  static async create(gpu: Gpu, start: Checkpoint, roundGames = ROUND_GAMES): Promise<Trainer> {
    const stage = searches(start) ? "search" : "glance";
    await selfTest(gpu, { name: "training", variant: stage }, async () => {
      const { plan, meanError, steps } = KNOWN_ROUNDS[stage];
      const unrounded = new Float32Array(rampWeights());
      using trainer = await Trainer.#upload(gpu, { plan, games: 0, unrounded }, WORKGROUP);
      const found = [await trainer.round(), 0, 0];
      (await trainer.checkpoint()).unrounded.forEach((weight, at) => {
        found[1] += Math.abs(weight - unrounded[at]);
        found[2] += (weight - unrounded[at]) * unrounded[at];
      });
      const shares = [meanError, ...steps].map((expected, i) => found[i] / expected);
      expectClose("the share of total", shares, { expected: [1, 1, 1], tolerance: 1e-3 });
    });
    return await Trainer.#upload(gpu, start, roundGames);
  }

  static async #upload(gpu: Gpu, start: Checkpoint, roundGames: number): Promise<Trainer> {
    const chooser = searches(start)
      ? { name: "train_search.wgsl", code: searchCode }
      : { name: "train_glance.wgsl", code: glanceCode };
    const includes = [
      ...SHARED,
      { name: "train_sample.wgsl", code: sampleCode },
      { name: "train_choice.wgsl", code: choiceCode },
      { name: "chooser", code: `#include "${chooser.name}"`, includes: [chooser] },
    ];
    // The second stage starts from the first one's weights file, and not from its fractions.
    const opensSearch = searches(start) && start.games === start.plan.games;
    const unrounded = opensSearch ? new Float32Array(roundedWeights(start)) : start.unrounded;
    const compile = (name: string, code: string): Promise<Kernel> =>
      gpu.compile({ name, code, includes });
    const samples = PLIES * roundGames;
    const play = await compile("train_play.wgsl", playCode);
    const gradient = await compile("train_gradient.wgsl", gradientCode);
    const update = await compile("train_update.wgsl", updateCode);
    const graph = await Graph.capture(gpu, (recorder) => {
      const regions = {
        round: recorder.uniform(ROUND.byteLength),
        totals: recorder.allocate(TOTALS.byteLength),
        samples: recorder.allocate(samples * SAMPLE_BYTES),
        gradient: recorder.allocate(8 * WEIGHT_COUNT),
        unrounded: recorder.allocate(unrounded),
        weights: recorder.allocate(roundedWeights(start)),
      };
      for (const region of [regions.totals, regions.samples, regions.gradient]) {
        recorder.clear(region);
      }
      recorder.dispatch(play, regions, roundGames / WORKGROUP);
      recorder.split();
      recorder.dispatch(gradient, regions, samples / WORKGROUP);
      recorder.dispatch(update, regions, Math.ceil(PHASE_SIZE / 2 / WORKGROUP));
      return regions;
    }, { label: "a training round" });
    return new Trainer(gpu, graph, { ...start, roundGames });
  }

  /** The games played so far, those before the checkpoint included. */
  get games(): number {
    return this.#games;
  }

  /** Plays a round and learns from it. Returns the mean size of its errors, in discs. */
  async round(): Promise<number> {
    const { seed, games, openingPlies, exploration, lambda, firstRate, lastRate } = this.#plan;
    const { round, totals } = this.#graph.ports;
    const searching = searches({ plan: this.#plan, games: this.#games });
    const done = searching ? (this.#games - games) / this.#plan.searchGames! : this.#games / games;
    const settings = ROUND.pack({
      seed,
      first_game: this.#games,
      opening_plies: openingPlies,
      exploration,
      lambda: searching
        ? SEARCH_LAMBDA
        : lambda + (1 - lambda) * 0.5 ** (this.#games / WARM_UP_GAMES),
      rate: firstRate * (lastRate / firstRate) ** done,
    });
    const batch = {
      inputs: [[round, settings] as const],
      graphs: [this.#graph],
      outputs: [totals],
    };
    const [bytes] = await this.#stream.submit(batch).wait();
    this.#games += this.#roundGames;
    const { positions, error } = TOTALS.unpack(bytes);
    return error / positions / UNITS_PER_DISC;
  }

  async checkpoint(): Promise<Checkpoint> {
    const unrounded = new Float32Array(await this.#graph.ports.unrounded.read());
    return { plan: this.#plan, games: this.#games, unrounded };
  }

  [Symbol.dispose](): void {
    this.#stream[Symbol.dispose]();
    this.#graph[Symbol.dispose]();
  }
}
