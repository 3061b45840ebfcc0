/** Self-play of Othello, which has an engine of its own round the search. */
import { within } from "../io/input_errors.ts";
import { decodeText } from "../io/text.ts";
import { discs, legalMoves, play, type Position, START } from "../othello/board.ts";
import { type Analysis, OthelloEngine } from "../othello/engine.ts";
import { othelloPlayer } from "../othello/match/othello_player.ts";
import { drawBoard, moveName, transcript } from "../othello/notation.ts";
import { MAX_WEIGHTS_BYTES } from "../othello/patterns/weights.ts";
import { seededRandom } from "../runtime/random.ts";
import { Ledger, type Table, type Thought } from "./selfplay_ledger.ts";
import { searchOptions, type SelfplayConfig } from "./selfplay_schema.ts";
import type { WorkloadContext } from "./workload.ts";

export interface PlayedOthello {
  /** With no passes written. */
  readonly moves: string;
  readonly black: number;
  readonly white: number;
  /** False for the game that Ctrl-C cut short. */
  readonly finished: boolean;
  /** Whether it reached `max_moves`, so that it is a draw. */
  readonly cutOff?: true;
}

async function createEngine(
  config: SelfplayConfig,
  { gpu, files }: WorkloadContext,
): Promise<OthelloEngine> {
  const { evaluator, solver, alpha_beta: alphaBeta, weights: path } = config.search;
  const options = { ...searchOptions(config), evaluator, solver, alphaBeta };
  if (path === undefined) return await OthelloEngine.create(gpu, options);
  const bytes = await files.read(path, MAX_WEIGHTS_BYTES);
  return await within(
    path,
    () => OthelloEngine.create(gpu, { ...options, weights: decodeText(bytes) }),
  );
}

function thoughtOf(analysis: Analysis): Thought & Analysis {
  const { best, principalLine } = analysis;
  return { ...analysis, line: [best!, ...principalLine.slice(1)].map(moveName) };
}

export async function othelloTable(
  config: SelfplayConfig,
  context: WorkloadContext,
): Promise<Table<PlayedOthello>> {
  const { opening, random_moves: randomMoves } = config;
  const engine = await createEngine(config, context);
  const ledger = new Ledger(engine.search, config, context);
  const random = seededRandom(config.seed);

  async function playGame(game: number): Promise<PlayedOthello> {
    const choose = async (position: Position, moves: readonly number[]): Promise<number> => {
      const legal = legalMoves(position);
      if (moves.length < opening.length + randomMoves) return legal[random() % legal.length];
      await ledger.timed(() => engine.follow(position));
      const picture = drawBoard(position, moves.at(-1));
      const turn = { game, ply: moves.length, side: position.side, picture };
      const { best } = await ledger.think(turn, async (limits, show) => {
        const onProgress = (analysis: Analysis): void => show(thoughtOf(analysis));
        return thoughtOf(await engine.analyze(position, { ...limits, onProgress }));
      });
      return best!;
    };
    const { actions, results, cutOff } = await ledger.play(othelloPlayer({ choose }), 2);
    const position = actions.reduce(play, START);
    await ledger.timed(() => engine.follow(position));
    return {
      moves: transcript(actions),
      ...discs(position),
      finished: !!results,
      ...cutOff && { cutOff },
    };
  }

  return {
    ledger,
    play: playGame,
    clear: () => engine.follow(START),
    [Symbol.dispose]: () => engine[Symbol.dispose](),
  };
}
