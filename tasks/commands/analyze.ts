import { GpuError, InputError } from "../../src/gpu/errors.ts";
import { drawBoard } from "../../src/othello/notation.ts";
import type { GameRecord } from "../../src/othello/records/record.ts";
import {
  MAX_IMPOSED,
  remembering,
  type Review,
  type ReviewedPosition,
  reviewGame,
} from "../../src/othello/review.ts";
import { BOT_FLAGS, BOT_HELP, requireFitting } from "../bot/flags.ts";
import { integerFlag, parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { catchInterrupt } from "../lib/environment.ts";
import { files } from "../../src/workloads/host/files.ts";
import { print, printJson, ProgressDisplay, tellErrors } from "../lib/terminal.ts";
import {
  createEngine,
  ENGINE_FLAGS,
  engineSettings,
  EVALUATOR_HELP,
} from "../othello/engine_flags.ts";
import { readInput, shieldDashes } from "../othello/input.ts";
import { reviewsJson } from "../othello/review_json.ts";
import { reviewPage } from "../othello/review_page.ts";
import { lineText, reviewText, verdict } from "../othello/review_text.ts";
import { page } from "../report/page.ts";

export const help = `Usage: analyze FILE|POSITION [OPTIONS]
       analyze FILE --game GAME [--model FILE] [--simulations N] [--json]

Scores every move of each position, or of each position of each game, and lists the mistakes.
It reads transcripts (f5d6c3), boards (64 of X, O and -, then the side to move), OBF, GGF, SGF,
PGN, CSV, WTHOR, GGS logs, and games from Othello Quest, Egaroucid and Othello Sensei.
Scores are discs for the side to move.

  --time-ms N         the time for each position. By default 200 in a game and 1000 for a lone
                      position, or up to 10000 to solve one with at most 20 empty squares
  --games N[-M]       only these games of the file, counted from 1
  --imposed N         the first N moves were given, as XOT's 8 are, and are nobody's mistakes.
                      By default the file says, or else the moves' look
${EVALUATOR_HELP}
  --json              print the result as one JSON object
  --report FILE.html  draw the boards and the evaluation graph

With --game, each line of the file is a position: the actions from the start, chance's included,
between spaces or commas. A blank line is the start, and # begins a comment. Values are for the
player to move, from 0 to 1.

${BOT_HELP}

A faulty game or line is reported, the others are analysed, and the exit status is 2.
Ctrl-C ends the run with the results so far.`;

const OTHELLO_FLAGS = {
  ...ENGINE_FLAGS,
  games: "value",
  imposed: "value",
  report: "value",
} as const;
const FLAGS = { ...OTHELLO_FLAGS, ...BOT_FLAGS, json: "switch" } as const;

function chosen(games: readonly GameRecord[], range: string | undefined): readonly GameRecord[] {
  if (range === undefined || games.length === 0) return games;
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(range) ?? [];
  if (first === undefined) throw new InputError(`--games takes N or N-M, found "${range}"`);
  const within = games.filter(({ number }) => number >= Number(first) && number <= Number(last));
  if (within.length > 0) return within;
  const known = `${games[0].number} to ${games[games.length - 1].number}`;
  throw new InputError(`--games ${range} leaves nothing; the readable games run from ${known}`);
}

export async function main(args: string[]): Promise<number> {
  const { flags, positionals } = parseArguments(shieldDashes(args), FLAGS, Infinity);
  requireFitting(flags, { withGame: BOT_FLAGS, withoutGame: OTHELLO_FLAGS });
  if (flags.game) return await (await import("../bot/analyze.ts")).analyzeGame(flags, positionals);
  const settings = engineSettings(flags);
  const { timeMs } = settings;
  const imposed = integerFlag("imposed", flags.imposed, [0, MAX_IMPOSED]);
  if (positionals.length === 0) throw new InputError("expected a file or a position; see --help");
  const { file, games: all, errors } = await readInput(positionals);
  tellErrors(errors);
  const games = chosen(all, flags.games)
    .map((game) => ({ ...game, imposed: imposed ?? game.imposed }));
  if (games.length === 0) return 2;

  using gpu = await openGpu();
  using engine = await createEngine(gpu, settings);
  using interrupt = catchInterrupt();
  const { signal } = interrupt;
  const analyser = remembering(engine);
  const reviews: Review[] = [];
  let failure: GpuError | undefined;
  using progress = new ProgressDisplay();
  for (const game of games) {
    const onProgress = ({ position, analysis, moveNumber }: ReviewedPosition): void =>
      progress.status(
        `game ${game.number}, move ${moveNumber}: ${verdict(position, analysis)}`,
        `${drawBoard(position)}\nLine: ${lineText(analysis)}`,
      );
    const review = await reviewGame(analyser, game, { timeMs, signal, onProgress })
      .catch((error: unknown) => {
        // The games before this one may have taken hours, and are still to be written.
        if (!(error instanceof GpuError) || reviews.length === 0) throw error;
        failure = error;
      });
    progress[Symbol.dispose]();
    if (!review?.positions.length) break;
    if (flags.json || flags.report) reviews.push(review);
    if (!flags.json) print(`${reviewText(review)}\n`);
  }

  const adapter = gpu.adapter.name;
  const interrupted = signal.aborted || failure !== undefined;
  if (!flags.json) print(`Adapter: ${adapter}`);
  else printJson({ adapter, ...reviewsJson(reviews), errors, interrupted });
  if (flags.report) {
    const heading = { title: "analysis", source: file, adapter };
    await files.write(flags.report, page(heading, reviewPage(reviews, errors)));
  }
  if (failure) throw failure;
  return errors.length > 0 ? 2 : 0;
}
