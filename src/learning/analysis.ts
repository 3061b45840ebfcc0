/** A bot's analysis of many positions, which are searched at once. */
import type { Gpu } from "../gpu/gpu.ts";
import type { RootChoice } from "../search/batch/choices.ts";
import { Forest } from "../search/batch/forest.ts";
import type { LeafNetwork } from "../search/batch/leaf_network.ts";
import type { Game } from "../search/game/game.ts";
import type { GamePosition } from "../search/game/position.ts";
import type { ActionLine } from "../search/play/action_lines.ts";
import { replay } from "../search/play/replay.ts";
import { botOptions } from "./bot_options.ts";
import { botRoots } from "./bot_roots.ts";

export interface AnalysedMove {
  readonly action: number;
  readonly visits: number;
  /** `null` for an outcome of chance, whose `prior` is its probability. */
  readonly value: number | null;
  readonly prior: number;
  readonly proven: boolean;
}

/** Only a position where a player moves is searched, and has a `best` and a `value`. */
export interface Analysis
  extends Pick<GamePosition, "player" | "results">, Omit<ActionLine, "actions"> {
  readonly best: number | null;
  /** For the player to move, from 0 to 1. */
  readonly value: number | null;
  readonly proven: boolean;
  /** The best move first, and then the others by visit count. */
  readonly moves: readonly AnalysedMove[];
}

export interface AnalysisOptions {
  readonly lines: readonly ActionLine[];
  readonly network?: LeafNetwork;
  readonly simulations: number;
  /** Stops the analysis, which then throws the signal's reason. */
  readonly signal?: AbortSignal;
}

const UNSEARCHED = { player: null, best: null, value: null, proven: false, moves: [] } as const;

function unsearched(line: number, position: GamePosition): Analysis {
  const { player, actions, probabilities = [], results } = position;
  const moves = probabilities.map((prior, index) => (
    { action: actions[index], visits: 0, value: null, prior, proven: false }
  ));
  return { line, ...UNSEARCHED, player, moves, ...results && { results } };
}

function searched(line: number, { player }: GamePosition, choice: RootChoice): Analysis {
  const moves = choice.moves!.map(({ action, visits, value, prior, proven }) => (
    { action, visits, value, prior, proven }
  ));
  return { line, player, best: choice.action, value: choice.value!, proven: choice.proven!, moves };
}

/** Yields an analysis for each line, in their order, a batch at a time. */
export async function* analyse(
  gpu: Gpu,
  game: Game,
  { lines, network, simulations, signal }: AnalysisOptions,
): AsyncGenerator<Analysis[], void, undefined> {
  const roots = botRoots(game, { wanted: lines.length, simulations });
  const options = { ...botOptions(network), roots, simulations, leaves: 1 };
  using forest = await Forest.create(gpu, game, options);
  // Lines are replayed in a second forest. Each reset advances a forest's random seeds, so in one
  // forest the lengths of later lines would change the playouts of earlier ones.
  using rules = await Forest.create(gpu, game, { ...options, simulations: 1 });
  for (let first = 0; first < lines.length; first += roots) {
    const batch = lines.slice(first, first + roots);
    const lists = batch.map(({ actions }) => actions);
    const found = (await replay(rules, lists, { game, atOnce: roots, signal }))
      .map((replayed, index) => {
        const { line, error = replayed.error } = batch[index];
        return { line, error, position: error ? undefined : replayed.position };
      });
    const open = found.flatMap(({ position }) =>
      typeof position?.player === "number" ? position : []
    );
    if (open.length > 0) await forest.reset(open.map(({ state }) => state));
    const choices = open.length > 0 ? await forest.search({ signal }) : [];
    const choiceAt = new Map(open.map((position, root) => [position, choices[root]]));
    yield found.map(({ line, error, position }) => {
      if (!position) return { line, ...UNSEARCHED, error };
      const choice = choiceAt.get(position);
      return choice ? searched(line, position, choice) : unsearched(line, position);
    });
  }
}
