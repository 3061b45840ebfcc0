import { z } from "../deps/zod.ts";
import { InputError } from "../gpu/errors.ts";
import { within } from "../io/input_errors.ts";
import type {
  Learned,
  LearningHistory,
  LearningProgress,
  LearningTest,
} from "../learning/history.ts";
import { learnFrom, startOf } from "../learning/learn.ts";
import { encodingOf } from "../learning/network/encoding.ts";
import { MAX_MODEL_BYTES } from "../learning/network/model_file.ts";
import { MAX_DEPTH, MAX_WIDTH } from "../learning/network/weights.ts";
import {
  checkLearnOptions,
  DEFAULTS,
  MAX_BATCH,
  MAX_MINUTES,
  MAX_REUSE,
} from "../learning/options.ts";
import { MAX_ROOTS, MAX_SIMULATIONS } from "../search/batch/options.ts";
import { gameKey, loadGame } from "./game_key.ts";
import { maxMovesKey, pathKey, seedKey, type Workload, type WorkloadContext } from "./workload.ts";

const schema = z.strictObject({
  game: gameKey(),
  folder: pathKey("For model.safetensors and the checkpoint. A run goes on from what it holds.")
    .default("learned"),
  minutes: z.number().positive().max(MAX_MINUTES).default(DEFAULTS.minutes)
    .describe("How long to learn in all, earlier runs included and compilation not."),
  width: z.int().min(4).max(MAX_WIDTH).optional()
    .describe("The size of the network's hidden vector. By default it suits the observation."),
  depth: z.int().min(1).max(MAX_DEPTH).optional().describe("The network's blocks, by default 2."),
  games: z.int().min(1).max(MAX_ROOTS).optional()
    .describe("The games that are played at once. By default it suits the adapter."),
  simulations: z.int().min(2).max(MAX_SIMULATIONS).default(DEFAULTS.simulations)
    .describe("The new simulations for each move, in self-play and in tests."),
  noise: z.number().min(0).max(100).default(DEFAULTS.noise)
    .describe("The scale of self-play's Gumbel noise."),
  batch: z.int().min(1).max(MAX_BATCH).optional()
    .describe("The positions in a step of training. By default it suits the adapter."),
  reuse: z.number().positive().max(MAX_REUSE).default(DEFAULTS.reuse)
    .describe("How often a position is trained on, on average."),
  replay: z.int().min(2).optional()
    .describe(
      "The latest positions that training draws from. By default 512 for each of the games.",
    ),
  learning_rate: z.number().positive().default(DEFAULTS.learningRate)
    .describe("AdamW's rate at its peak. It falls to zero over the minutes."),
  weight_decay: z.number().min(0).max(10).default(DEFAULTS.weightDecay).describe("AdamW's decay."),
  lambda: z.number().min(0).max(1).optional()
    .describe(
      "How much of a value target comes from what followed, and not from the search. By default it suits the game's length.",
    ),
  test_games: z.int().min(4).max(MAX_ROOTS).default(DEFAULTS.testGames)
    .describe("The games against each rival in a test."),
  max_moves: maxMovesKey(),
  seed: seedKey(),
});

type Config = z.infer<typeof schema>;

export interface LearningResult extends LearningHistory {
  /** The paths of the files. */
  readonly model: string;
  readonly checkpoint: string;
  /** The seconds that earlier runs had learned for. */
  readonly earlierSeconds: number;
}

/** A checkpoint holds five sets of weights. */
const MAX_CHECKPOINT_BYTES = 5 * MAX_MODEL_BYTES;

function clock(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

function statusLine({ seconds, moves, steps, losses }: LearningProgress, minutes: number): string {
  const loss = losses ? `; loss ${losses.policy.toFixed(3)} + ${losses.value.toFixed(3)}` : "";
  const counts = `${moves.toLocaleString("en")} moves, ${steps.toLocaleString("en")} steps`;
  return `${clock(seconds)} of ${clock(60 * minutes)}: ${counts}${loss}`;
}

function testLine({ seconds, untrained, evaluator, best, kept }: LearningTest): string {
  const [first, second, third] = [untrained, evaluator, best].map(({ score }) =>
    Math.round(100 * score)
  );
  return `${clock(seconds)}: ${first}% against its untrained self, ${second}% against the game's ` +
    `evaluator, ${third}% against the best so far${kept ? "" : ", which stays"}`;
}

async function run(config: Config, context: WorkloadContext): Promise<LearningResult> {
  const { gpu, files, progress, signal } = context;
  const { game: name, folder, learning_rate, weight_decay, test_games, max_moves, ...keys } =
    config;
  const [model, checkpoint] = ["model", "checkpoint"].map((file) =>
    `${folder.replace(/[\\/]$/, "")}/${file}.safetensors`
  );
  const game = await loadGame(name, files);
  await using _ = await files.claim(checkpoint);
  const resumes = await files.exists(checkpoint);
  if (!resumes && await files.exists(model)) {
    throw new InputError(
      `${model} has no checkpoint beside it, and would be lost; choose another folder`,
    );
  }

  let earlier: LearningHistory | undefined;
  let told = 0;
  async function onSave(learned: Learned): Promise<void> {
    // The checkpoint holds the model too, so a kill between the two loses nothing.
    await files.write(checkpoint, learned.checkpoint);
    await files.write(model, learned.model);
    if (earlier) learned.tests.slice(told).forEach((test) => progress.log(testLine(test)));
    else if (resumes) progress.log(`${checkpoint} has had ${clock(learned.seconds)}.`);
    [earlier, told] = [earlier ?? learned, learned.tests.length];
  }

  progress.status("compiling");
  const options = checkLearnOptions({
    ...keys,
    learningRate: learning_rate,
    weightDecay: weight_decay,
    testGames: test_games,
    maxMoves: max_moves,
    signal,
    onProgress: (reached) => progress.status(statusLine(reached, config.minutes)),
    onSave,
  });
  const encoding = await encodingOf(gpu, game);
  const saved = resumes && await files.read(checkpoint, MAX_CHECKPOINT_BYTES);
  const start = saved
    ? await within(checkpoint, () => startOf(encoding, { ...options, checkpoint: saved }))
    : startOf(encoding, options);
  const learned = await learnFrom(gpu, { encoding, start }, options);
  const { model: _model, checkpoint: _checkpoint, ...history } = learned;
  return { model, checkpoint, earlierSeconds: earlier!.seconds, ...history };
}

export const learn: Workload<Config, LearningResult> = { schema, run };
