import { z } from "../deps/zod.ts";
import { alignUp } from "../gpu/buffer.ts";
import { InputError } from "../gpu/errors.ts";
import { within } from "../io/input_errors.ts";
import { encodeWeights } from "../othello/patterns/weights.ts";
import {
  type Checkpoint,
  CHECKPOINT_BYTES,
  decodeCheckpoint,
  encodeCheckpoint,
  freshCheckpoint,
  roundedWeights,
  type TrainingPlan,
} from "../othello/training/checkpoint.ts";
import { ROUND_GAMES, stageEnd, Trainer } from "../othello/training/trainer.ts";
import { type Files, pathKey, seedKey, type Workload, type WorkloadContext } from "./workload.ts";

const rateKey = z.number().min(1e-6).max(0.05);

const schema = z.strictObject({
  games: z.int().min(1).max(2 ** 30).default(3_000_000)
    .describe(`Self-play games that look one move ahead, rounded up to rounds of ${ROUND_GAMES}.`),
  search_games: z.int().min(0).max(2 ** 30).default(0)
    .describe(
      "Games that follow those, with a search of three moves. Each takes five times as long.",
    ),
  seed: seedKey(),
  output: pathKey("The weights file to write, at every checkpoint and at the end."),
  checkpoint: pathKey("Where progress is saved. If the file exists, training goes on from it.")
    .optional(),
  checkpoint_seconds: z.number().positive().default(60).describe("The time between checkpoints."),
  max_seconds: z.number().positive().optional()
    .describe("Saves and stops after this long, even if games remain."),
  opening_plies: z.int().min(0).max(60).default(12)
    .describe("Each game starts with up to this many random moves."),
  exploration: z.number().min(0).max(1).default(0.04)
    .describe("The share of later moves that are random."),
  lambda: z.number().min(0).max(1).default(0.3)
    .describe(
      "The λ of TD(λ) in the first stage.",
    ),
  first_rate: rateKey.default(0.015).describe("The learning rate at the start of each stage."),
  last_rate: rateKey.default(0.001)
    .describe("The learning rate at its end. It falls geometrically."),
}).refine(({ output, checkpoint }) => output !== checkpoint, {
  path: ["checkpoint"],
  message: "must not be the same file as output",
});

type Config = z.infer<typeof schema>;

export interface TrainResult {
  /** The games that the weights have learned from, earlier runs included. */
  readonly games: number;
  /** How many of them came from the checkpoint. */
  readonly resumedGames: number;
  readonly finished: boolean;
  readonly seconds: number;
  readonly output: string;
  /** This run's mean temporal-difference error in discs, at up to 200 points. */
  readonly curve: readonly CurvePoint[];
}

interface CurvePoint {
  readonly games: number;
  readonly error: number;
}

const CURVE_POINTS = 200;

function planOf(config: Config): TrainingPlan {
  return {
    seed: config.seed,
    games: alignUp(config.games, ROUND_GAMES),
    openingPlies: config.opening_plies,
    exploration: config.exploration,
    lambda: config.lambda,
    firstRate: config.first_rate,
    lastRate: config.last_rate,
    // Left out otherwise, so that earlier releases can read the checkpoint.
    ...config.search_games > 0 && { searchGames: alignUp(config.search_games, ROUND_GAMES) },
  };
}

function requireSamePlan(saved: TrainingPlan, wanted: TrainingPlan): void {
  for (const name of Object.keys({ ...wanted, ...saved }) as (keyof TrainingPlan)[]) {
    if (saved[name] === wanted[name]) continue;
    const key = name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    throw new InputError(
      `the checkpoint was made with ${key} = ${saved[name]}, not ${wanted[name] ?? 0}; ` +
        "restore that value, or name another checkpoint to start afresh",
    );
  }
}

async function startingPoint(config: Config, files: Files): Promise<Checkpoint> {
  const plan = planOf(config);
  const path = config.checkpoint;
  if (path === undefined || !await files.exists(path)) return freshCheckpoint(plan);
  const bytes = await files.read(path, CHECKPOINT_BYTES);
  return await within(path, () => {
    const saved = decodeCheckpoint(bytes);
    // Nothing depends on the second stage's length before it begins.
    const searchGames = saved.games > saved.plan.games ? saved.plan.searchGames : plan.searchGames;
    requireSamePlan({ ...saved.plan, searchGames }, plan);
    return { ...saved, plan };
  });
}

async function save(state: Checkpoint, config: Config, files: Files): Promise<void> {
  if (config.checkpoint) await files.write(config.checkpoint, encodeCheckpoint(state));
  await files.write(config.output, await encodeWeights(roundedWeights(state)));
}

async function run(config: Config, context: WorkloadContext): Promise<TrainResult> {
  const { gpu, files, progress, signal } = context;
  const start = await startingPoint(config, files);
  const goal = start.plan.games + (start.plan.searchGames ?? 0);
  if (start.games > 0) progress.log(`Resuming after ${start.games} of ${goal} games`);
  const began = performance.now();
  const elapsed = (): number => (performance.now() - began) / 1000;
  const curve: CurvePoint[] = [];
  const stopped = (): boolean =>
    curve.length > 0 && (signal.aborted || elapsed() >= (config.max_seconds ?? Infinity));
  // The first round is saved at once, so that a path that cannot be written costs nothing.
  let nextSave = 0;

  async function runStage(from: Checkpoint): Promise<Checkpoint> {
    using trainer = await Trainer.create(gpu, from);
    const [end, stageBegan] = [stageEnd(from), elapsed()];
    for (;;) {
      const error = await trainer.round();
      const { games } = trainer;
      curve.push({ games, error });
      const pace = (games - from.games) / (elapsed() - stageBegan);
      progress.status(
        `${games} of ${goal} games, error ${error.toFixed(2)} discs, ` +
          `${pace.toFixed(0)} games/s, ${Math.ceil((end - games) / pace)} s left in this stage`,
      );
      if (games >= end || stopped()) return await trainer.checkpoint();
      if (elapsed() < nextSave) continue;
      await save(await trainer.checkpoint(), config, files);
      nextSave = elapsed() + config.checkpoint_seconds;
    }
  }

  let state = start;
  while (state.games < goal && !stopped()) state = await runStage(state);
  await save(state, config, files);
  const stride = Math.ceil(curve.length / CURVE_POINTS);
  return {
    games: state.games,
    resumedGames: start.games,
    finished: state.games >= goal,
    seconds: elapsed(),
    output: config.output,
    curve: curve.filter((_, index) => (curve.length - 1 - index) % stride === 0),
  };
}

export const train: Workload<Config, TrainResult> = { schema, run };
