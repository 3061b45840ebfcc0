/** A match between two Othello programs. */
import { KilnError } from "../gpu/errors.ts";
import { within } from "../io/input_errors.ts";
import { EngineFault, EngineProcess } from "../othello/match/engine_process.ts";
import { enginePlayer } from "../othello/match/engine_player.ts";
import { type OthelloMatchGame, recordOf, type Seat } from "../othello/match/game_record.ts";
import { drawnOpenings, randomOpenings, readOpenings } from "../othello/match/openings.ts";
import { gtpPlayer, nboardPlayer, type Speaker } from "../othello/match/players.ts";
import { MAX_RECORD_BYTES } from "../othello/records/read.ts";
import { type MatchGame, playMatch } from "../search/play/match.ts";
import type { Opening } from "../search/play/referee.ts";
import { type Standings, standings } from "../search/play/standings.ts";
import { ENGINE_OPENING_MOVES, type MatchConfig } from "./match_schema.ts";
import { median } from "./timing.ts";
import type { WorkloadContext } from "./workload.ts";

const MAX_FAULTS_IN_A_ROW = 3;
// Ctrl-C reaches the engines too, and their end may be noticed before the signal is.
const SIGNAL_GRACE_MS = 100;

export interface MatchEngine {
  readonly name: string;
  readonly medianMoveSeconds: number;
  readonly meanMoveSeconds: number;
  readonly longestMoveSeconds: number;
}

export interface EngineMatchResult extends Standings {
  readonly first: MatchEngine;
  readonly second: MatchEngine;
  readonly games: readonly OthelloMatchGame[];
}

function nameOf({ name, command }: MatchConfig[Seat]): string {
  return name ?? command!.join(" ");
}

async function openingsFor(
  config: MatchConfig,
  { files }: WorkloadContext,
): Promise<Generator<Opening>> {
  const { openings: path, opening_moves: length, seed } = config;
  if (path === undefined) return randomOpenings(length ?? ENGINE_OPENING_MOVES, seed);
  const bytes = await files.read(path, MAX_RECORD_BYTES);
  return drawnOpenings(await within(path, () => readOpenings(bytes, length)), seed);
}

function engineSummary(name: string, seconds: readonly number[]): MatchEngine {
  return {
    name,
    medianMoveSeconds: seconds.length === 0 ? 0 : median(seconds),
    meanMoveSeconds: seconds.reduce((sum, each) => sum + each / seconds.length, 0),
    longestMoveSeconds: seconds.reduce((a, b) => Math.max(a, b), 0),
  };
}

/** An engine that cannot answer at all is a mistake in the set-up, not a lost game. */
async function greet(speaker: Speaker, name: string): Promise<void> {
  await speaker.greet().catch((error: unknown) => {
    throw error instanceof EngineFault ? new KilnError(`${name}: ${error.message}`) : error;
  });
}

export async function matchEngines(
  config: MatchConfig,
  context: WorkloadContext,
): Promise<EngineMatchResult> {
  const { signal, progress, startProcess } = context;
  if (!startProcess) throw new KilnError("a match needs a host that can start programs");
  const openings = (await openingsFor(config, context)).take(config.games / 2);
  const options = { timeoutMs: config.timeout_ms, signal };
  await using engines = new AsyncDisposableStack();
  const [first, second] = [config.first, config.second].map(
    ({ command, folder, protocol, depth }) => {
      const engine = engines.use(new EngineProcess(() => startProcess(command!, folder), options));
      return protocol === "gtp" ? gtpPlayer(engine) : nboardPlayer(engine, depth);
    },
  );
  const games: MatchGame[] = [];
  const players = [first, second].map(enginePlayer);
  try {
    await greet(first, nameOf(config.first));
    await greet(second, nameOf(config.second));
    let faults = 0;
    for await (const game of playMatch(players, openings, { maxMoves: config.max_moves, signal })) {
      const { fault } = recordOf(game);
      if (fault) {
        await new Promise((resolve) => setTimeout(resolve, SIGNAL_GRACE_MS));
        signal.throwIfAborted();
        const { by, error } = fault;
        progress.log(`game ${games.length + 1}: ${nameOf(config[by])} forfeits: ${error}`);
      }
      games.push(game);
      const { wins, draws, losses } = standings(games);
      progress.status(`game ${games.length} of ${config.games}: +${wins} =${draws} -${losses}`);
      faults = fault ? faults + 1 : 0;
      if (faults === MAX_FAULTS_IN_A_ROW) {
        progress.log(`The match stops after ${faults} forfeits in a row.`);
        break;
      }
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  return {
    first: engineSummary(nameOf(config.first), players[0].thinking),
    second: engineSummary(nameOf(config.second), players[1].thinking),
    ...standings(games),
    games: games.map(recordOf),
  };
}
