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
import { ROUND_GAMES, Trainer } from "../othello/training/trainer.ts";
import { type Files, pathKey, seedKey, type Workload, type WorkloadContext } from "./workload.ts";

const rateKey = z.number().min(1e-6).max(0.05);

const schema = z.strictObject({
  games: z.int().min(1).max(2 ** 30).default(3_000_000)
    .describe(`Self-play games in all, rounded up to whole rounds of ${ROUND_GAMES}.`),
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
    .describe("How much of a position's error is passed back to the position before it."),
  first_rate: rateKey.default(0.015).describe("The learning rate at the start."),
  last_rate: rateKey.default(0.001)
    .describe("The learning rate at the end. It falls geometrically."),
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
  };
}

function requireSamePlan(saved: TrainingPlan, wanted: TrainingPlan): void {
  for (const name of Object.keys(wanted) as (keyof TrainingPlan)[]) {
    if (saved[name] === wanted[name]) continue;
    const key = name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    throw new InputError(
      `the checkpoint was made with ${key} = ${saved[name]}, not ${wanted[name]}; ` +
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
    requireSamePlan(saved.plan, plan);
    return saved;
  });
}

async function save(state: Checkpoint, config: Config, files: Files): Promise<void> {
  if (config.checkpoint) await files.write(config.checkpoint, encodeCheckpoint(state));
  await files.write(config.output, await encodeWeights(roundedWeights(state)));
}

async function run(config: Config, context: WorkloadContext): Promise<TrainResult> {
  const { gpu, files, progress, signal } = context;
  const start = await startingPoint(config, files);
  const goal = start.plan.games;
  if (start.games > 0) progress.log(`Resuming after ${start.games} of ${goal} games`);
  using trainer = await Trainer.create(gpu, start);
  const began = performance.now();
  const elapsed = (): number => (performance.now() - began) / 1000;
  const curve: CurvePoint[] = [];
  // The first round is saved at once, so that a path that cannot be written costs nothing.
  let nextSave = 0;
  for (let more = trainer.games < goal; more;) {
    const error = await trainer.round();
    const { games } = trainer;
    curve.push({ games, error });
    const pace = (games - start.games) / elapsed();
    progress.status(
      `${games} of ${goal} games, error ${error.toFixed(2)} discs, ` +
        `${pace.toFixed(0)} games/s, ${Math.ceil((goal - games) / pace)} s left`,
    );
    more = games < goal && !signal.aborted && elapsed() < (config.max_seconds ?? Infinity);
    if (!more || elapsed() < nextSave) continue;
    await save(await trainer.checkpoint(), config, files);
    nextSave = elapsed() + config.checkpoint_seconds;
  }
  await save(await trainer.checkpoint(), config, files);
  const stride = Math.ceil(curve.length / CURVE_POINTS);
  return {
    games: trainer.games,
    resumedGames: start.games,
    finished: trainer.games >= goal,
    seconds: elapsed(),
    output: config.output,
    curve: curve.filter((_, index) => (curve.length - 1 - index) % stride === 0),
  };
}

export const train: Workload<Config, TrainResult> = { schema, run };
