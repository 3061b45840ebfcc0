/** A match of any game between two of Kiln's own players, with many games at once. */
import type { PlayableGame } from "../games/playable.ts";
import { InputError } from "../gpu/errors.ts";
import { within } from "../io/input_errors.ts";
import { decodeText } from "../io/text.ts";
import { botOptions } from "../learning/bot_options.ts";
import { botRoots } from "../learning/bot_roots.ts";
import { drawnOpenings } from "../othello/match/openings.ts";
import { Forest } from "../search/batch/forest.ts";
import { MAX_ACTION_FILE_BYTES, readActionLines } from "../search/play/action_lines.ts";
import { type MatchGame, playMatch } from "../search/play/match.ts";
import { drawOpenings } from "../search/play/openings.ts";
import type { Player } from "../search/play/player.ts";
import type { Opening } from "../search/play/referee.ts";
import { replay, type ReplayOptions } from "../search/play/replay.ts";
import { forestPlayer } from "../search/play/searchers.ts";
import { type Standings, standings } from "../search/play/standings.ts";
import { loadGame } from "./game_key.ts";
import { MATCH_SIMULATIONS, type MatchConfig, SIDES } from "./match_schema.ts";
import { loadNetwork } from "./network_file.ts";
import type { Files, WorkloadContext } from "./workload.ts";

export interface MatchBot {
  readonly name: string;
  readonly model?: string;
  readonly simulations: number;
}

export interface BotMatchGame {
  readonly opening: Opening;
  /** Every action from the start, chance's and the opening's included. */
  readonly actions: readonly number[];
  readonly firstSeat: number;
  /** The first player's, from 0 to 1. */
  readonly points: number;
  /** Each seat's result. With one seat, the first player's and then the second's. */
  readonly returns: readonly number[];
  /** With one seat: the second player's own game. */
  readonly secondActions?: readonly number[];
  /** With one seat, in a game that counts points: the first player's and the second's. */
  readonly scores?: readonly number[];
  readonly cutOff?: true;
}

export interface BotMatchResult extends Standings {
  readonly game: string;
  readonly seats: number;
  readonly first: MatchBot;
  readonly second: MatchBot;
  /** How many of the games' openings differ. */
  readonly openings: number;
  readonly games: readonly BotMatchGame[];
  /** Of play, without compilation. */
  readonly seconds: number;
}

function botOf(config: MatchConfig, side: typeof SIDES[number]): MatchBot {
  const {
    model = side === "first" ? config.model : undefined,
    simulations = config.simulations ?? MATCH_SIMULATIONS,
    name = `${model ?? "the game's evaluator"} (${simulations} simulations)`,
  } = config[side];
  return { name, model, simulations };
}

/** The lines of a file, each cut to at most `length` actions. */
async function readOpenings(
  forest: Forest,
  { files, path, length }: { files: Files; path: string; length?: number },
  options: ReplayOptions,
): Promise<Opening[]> {
  const bytes = await files.read(path, MAX_ACTION_FILE_BYTES);
  const lines = await within(path, () => readActionLines(decodeText(bytes)));
  const openings = lines.map(({ actions }) => actions.slice(0, length));
  for (const [index, found] of (await replay(forest, openings, options)).entries()) {
    const over = "the game is already over; set opening_moves to use its start";
    const error = lines[index].error ?? found.error ?? (found.position?.results && over);
    if (error) throw new InputError(`${path}: line ${lines[index].line}: ${error}`);
  }
  return openings;
}

function recordOf(game: MatchGame): BotMatchGame {
  const { opening, actions, firstSeat, points, results, secondGame, cutOff } = game;
  const returns = [...results!, ...secondGame?.results ?? []];
  const secondActions = secondGame?.actions;
  return { opening, actions, firstSeat, points, returns, secondActions, cutOff };
}

async function withScores(
  forest: Forest,
  games: readonly BotMatchGame[],
  { game, atOnce }: { game: PlayableGame; atOnce: number },
): Promise<readonly BotMatchGame[]> {
  if (!game.score || game.players !== 1) return games;
  const lists = games.flatMap(({ actions, secondActions }) => [actions, secondActions!]);
  const scores = (await replay(forest, lists, { game, atOnce }))
    .map(({ position }) => game.score!(position!.state));
  return games.map((each, index) => ({ ...each, scores: scores.slice(2 * index, 2 * index + 2) }));
}

export async function matchBots(
  config: MatchConfig & { readonly game: string },
  context: WorkloadContext,
): Promise<BotMatchResult> {
  const { gpu, files, progress, signal } = context;
  const { seed, openings: path, opening_moves: length, max_moves: maxMoves } = config;
  const game = await loadGame(config.game, files);
  const bots = SIDES.map((side) => botOf(config, side));
  const seats = game.players ?? 2;
  const count = Math.ceil(config.games / seats);
  const most = Math.max(...bots.map(({ simulations }) => simulations));
  const atOnce = botRoots(game, { wanted: count, simulations: most });
  // Each side has random numbers of its own, and so do the openings.
  const seedOf = (side: number): number => seed + 1 + side >>> 0;

  progress.status("compiling the search");
  using owned = new DisposableStack();
  const forests: Forest[] = [];
  for (const [side, { model, simulations }] of bots.entries()) {
    const network = owned.use(await loadNetwork(context, game, model));
    const options = { ...botOptions(network), roots: atOnce, simulations, seed: seedOf(side) };
    forests.push(owned.use(await Forest.create(gpu, game, options)));
  }
  const [forest] = forests;
  const { start } = forest;
  const openings = path === undefined
    ? (await drawOpenings(forest, start, { count, atOnce, moves: length, seed })).values()
    : drawnOpenings(await readOpenings(forest, { files, path, length }, { game, atOnce }), seed)
      .take(count);

  const games: MatchGame[] = [];
  let searches = 0;
  const players = forests.map((each, side): Player => {
    const player = forestPlayer(each, start, { seed: seedOf(side), signal });
    return {
      ...player,
      choose(): ReturnType<Player["choose"]> {
        progress.status(
          `${games.length} of ${count * seats} games over, after ${searches++} turns`,
        );
        return player.choose();
      },
    };
  });
  const startedAt = performance.now();
  for await (const played of playMatch(players, openings, { atOnce, seats, maxMoves, signal })) {
    games.push(played);
  }
  const seconds = (performance.now() - startedAt) / 1000;
  if (forests.some(({ statistics }) => statistics.allocationFailures > 0)) {
    progress.log("The pool of nodes ran full, so some searches were shallower.");
  }
  return {
    game: config.game,
    seats,
    first: bots[0],
    second: bots[1],
    ...standings(games),
    openings: new Set(games.map(({ opening }) => opening.join())).size,
    games: await withScores(forest, games.map(recordOf), { game, atOnce }),
    seconds,
  };
}
