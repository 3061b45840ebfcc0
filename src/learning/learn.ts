/** A whole run of learning: when to practise, to test and to save. */
import type { Gpu } from "../gpu/gpu.ts";
import { heed } from "../gpu/progress.ts";
import { within } from "../io/input_errors.ts";
import type { Game } from "../search/game/game.ts";
import { type Checkpoint, readCheckpoint, writeCheckpoint } from "./checkpoint.ts";
import { Examiner } from "./examiner.ts";
import { type Learned, LossCurve, NO_HISTORY } from "./history.ts";
import { type Encoding, encodingOf } from "./network/encoding.ts";
import { writeModel } from "./network/model_file.ts";
import { randomWeights, requireShapeOf } from "./network/weights.ts";
import { checkLearnOptions, DEFAULTS, type LearnOptions, settingsOf } from "./options.ts";
import { Practice } from "./practice.ts";
import { untrainedState } from "./training/trainer.ts";

const SAVE_EVERY_SECONDS = 30;
/** A run has about this many tests, if the seconds between them are then within these bounds. */
const TESTS = 8;
const TEST_SECONDS = { least: 20, most: 600 };
/** Tests are spaced further apart if they would otherwise take more than this share of the time. */
const TESTING_SHARE = 0.08;

/** The state that a run starts from: the options' checkpoint, or else random weights. */
export function startOf(encoding: Encoding, options: LearnOptions): Checkpoint {
  if (options.checkpoint) {
    const checkpoint = readCheckpoint(options.checkpoint, encoding);
    requireShapeOf(checkpoint.parameters, options);
    return checkpoint;
  }
  const untrained = randomWeights(encoding, options, options.seed ?? DEFAULTS.seed);
  return { ...untrainedState(untrained), best: untrained, untrained, history: NO_HISTORY };
}

/**
 * Teaches a {@linkcode Network} a game by self-play. Search, replay buffer and training all stay on
 * the device. The network is tested now and then, and the best so far is the `model`.
 *
 * @param gpu The device to learn on.
 * @param game Any game that {@linkcode Forest} takes, with an `observation`.
 * @param given How long, what to go on from, and where to save.
 * @throws {GameError} when the game breaks the rules of the interface, or a symmetry is false.
 * @throws {InputError} when an option is out of range, or the checkpoint is damaged or for another game.
 * @throws {DivergenceError} when the weights grow without bound.
 * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
 *
 * @example
 * ```ts ignore
 * import { Bot, CONNECT_FOUR, Gpu, learn } from "../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * const { model } = await learn(gpu, CONNECT_FOUR, { minutes: 1 });
 * using bot = await Bot.create(gpu, CONNECT_FOUR, { model });
 * console.log((await bot.choose([3, 3])).action);
 * ```
 */
export async function learn(gpu: Gpu, game: Game, given?: LearnOptions): Promise<Learned> {
  const options = checkLearnOptions(given);
  const encoding = await encodingOf(gpu, game);
  const start = await within("the checkpoint", () => startOf(encoding, options));
  return await learnFrom(gpu, { encoding, start }, options);
}

/** Does the work of {@linkcode learn} once the start has been read. The options must have been checked. */
export async function learnFrom(
  gpu: Gpu,
  { encoding, start }: { encoding: Encoding; start: Checkpoint },
  options: LearnOptions,
): Promise<Learned> {
  const { signal, onProgress, onSave } = options;
  const { history: earlier, untrained } = start;
  const settings = settingsOf(options, {
    profile: gpu.profile,
    encoding,
    weights: untrained,
  });
  const state = { ...start, steps: earlier.steps };
  using practice = await Practice.create(gpu, { encoding, state, settings });
  using examiner = await Examiner.create({ gpu, encoding, settings, signal }, start);

  const startedAt = performance.now();
  const now = (): number => earlier.seconds + (performance.now() - startedAt) / 1000;
  const [curve, tests] = [new LossCurve(earlier.curve), [...earlier.tests]];
  const total = 60 * settings.minutes;
  const interval = Math.min(Math.max(total / TESTS, TEST_SECONDS.least), TEST_SECONDS.most);
  let { moves, seconds, completedMinutes } = earlier;
  // The first test comes early, so that a run that is stopped soon has a model to show.
  let [savedAt, testedAt, testGap, testSeconds] = [seconds, seconds, interval / 2, 0];

  async function save(): Promise<Learned> {
    const { steps, ...weights } = await practice.state();
    const history = {
      seconds,
      moves,
      steps,
      completedMinutes,
      curve: curve.points,
      tests: [...tests],
    };
    const learned = {
      ...history,
      model: writeModel(encoding, examiner.best),
      checkpoint: writeCheckpoint(encoding, {
        ...weights,
        best: examiner.best,
        untrained,
        history,
      }),
    };
    await onSave?.(learned);
    savedAt = now();
    return learned;
  }

  async function test(): Promise<void> {
    const outcome = await examiner.test((await practice.state()).parameters, tests.length);
    if (outcome) tests.push({ seconds, ...outcome });
    [testedAt, testSeconds] = [seconds, now() - seconds];
    testGap = Math.max(interval, testSeconds / TESTING_SHARE);
    // A test that was broken off is not counted, so that the next run still has it to do.
    if (outcome) seconds = now();
  }

  const saved = await save();
  if (settings.minutes <= completedMinutes) return saved;

  // The last test should end when the time does.
  const timeLeft = (): number => Math.max(total - testSeconds - now(), 0) / total;
  for await (const losses of practice.moves({ earlierMoves: moves, timeLeft, signal })) {
    [moves, seconds] = [moves + settings.games, now()];
    if (losses) curve.add({ seconds, ...losses });
    onProgress?.({ seconds, moves, steps: practice.steps, losses });
    if (timeLeft() === 0) break;
    const isDue = seconds - testedAt >= testGap && total - seconds > testGap / 2;
    if (isDue) await test();
    if (isDue || seconds >= savedAt + SAVE_EVERY_SECONDS) await save();
    // Yields to the event loop, so that an abort can arrive. Self-play then sees the signal and
    // ends.
    await heed(signal).catch(() => {});
  }
  if (!signal?.aborted) await test();
  if (!signal?.aborted) completedMinutes = settings.minutes;
  return await save();
}
