/** Self-play of a game whose rules the host does not know: it asks the search for each position. */
import { drawAction, searchPlayer } from "../search/play/searchers.ts";
import type { SearchProgress } from "../search/single/run.ts";
import { Search } from "../search/single/search.ts";
import { seededRandom } from "../runtime/random.ts";
import { loadGame } from "./game_key.ts";
import { Ledger, type Table, type Thought } from "./selfplay_ledger.ts";
import { searchOptions, type SelfplayConfig } from "./selfplay_schema.ts";
import type { WorkloadContext } from "./workload.ts";

export interface PlayedGame {
  /** Every action from the start, chance's and the opening's included. */
  readonly actions: readonly number[];
  /** Each player's result from 0 to 1, or `null` for the game that Ctrl-C cut short. */
  readonly returns: readonly number[] | null;
  readonly finished: boolean;
  /** Whether it reached `max_moves`, so that its returns are equal shares. */
  readonly cutOff?: true;
  /** For a game that counts points. */
  readonly score?: number;
  /** The last position, for a game that draws itself. */
  readonly board?: string;
}

function thoughtOf(progress: SearchProgress): Thought {
  const { principalLine, moves: [best], value, simulations, seconds } = progress;
  const winRate = best?.value ?? value;
  return { line: principalLine.map(String), winRate, simulations, seconds, early: false };
}

export async function anyGameTable(
  config: SelfplayConfig,
  context: WorkloadContext,
): Promise<Table<PlayedGame>> {
  const { gpu, files, progress } = context;
  const rules = await loadGame(config.game, files);
  const search = await Search.create(gpu, rules, { ...searchOptions(config), state: rules.start });
  const { state: start } = await search.position();
  const ledger = new Ledger(search, config, context);
  const random = seededRandom(config.seed);
  let warned = false;

  async function think(turn: Parameters<Ledger["think"]>[0]): Promise<number> {
    const { action } = await ledger.think(turn, async (limits, show) => {
      const result = await search.run({ ...limits, onProgress: (now) => show(thoughtOf(now)) });
      if (result.cutPaths > 0 && !warned) {
        progress.log(
          `game ${turn.game}, move ${turn.ply + 1}: some paths reached the limit on their length`,
        );
        warned = true;
      }
      return {
        ...thoughtOf(result),
        early: result.reason === "early",
        action: result.moves[0].action,
      };
    });
    return action;
  }

  async function playGame(game: number): Promise<PlayedGame> {
    let randomMoves = config.random_moves;
    const player = searchPlayer(search, {
      start,
      random,
      think: (position, ply) =>
        randomMoves-- > 0 ? Promise.resolve(drawAction(position, random())) : think({
          game,
          ply,
          side: position.player as number,
          picture: rules.draw?.(position.state),
        }),
    });
    const { actions, results: returns = null, cutOff } = await ledger.play(
      player,
      rules.players ?? 2,
    );
    const { state } = await search.position();
    const [score, board] = [rules.score?.(state), rules.draw?.(state)];
    return { actions, returns, finished: returns !== null, ...cutOff && { cutOff }, score, board };
  }

  return {
    ledger,
    play: playGame,
    clear: () => search.reset(start),
    [Symbol.dispose]: () => search[Symbol.dispose](),
  };
}
