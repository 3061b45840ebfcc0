import { z } from "../deps/zod.ts";
import { KilnError } from "../gpu/errors.ts";
import { within } from "../io/text.ts";
import { discs, finalScore, forBlack, type Side } from "../othello/board.ts";
import { eloOf, scoreInterval } from "../othello/match/elo.ts";
import { EngineFault, GtpPlayer } from "../othello/match/gtp_player.ts";
import {
  drawnOpenings,
  type Opening,
  randomOpenings,
  readOpenings,
} from "../othello/match/openings.ts";
import { type RefereedGame, refereeGame } from "../othello/match/referee.ts";
import { transcript } from "../othello/notation.ts";
import { MAX_RECORD_BYTES } from "../othello/records/read.ts";
import { median, pathKey, seedKey, type Workload, type WorkloadContext } from "./workload.ts";

const RANDOM_OPENING_MOVES = 6;
const MAX_FAULTS_IN_A_ROW = 3;
// Ctrl-C reaches the engines too, and their end may be noticed before the signal is.
const SIGNAL_GRACE_MS = 100;

const engine = z.strictObject({
  command: z.array(z.string()).min(1).max(256).meta({
    description: 'A GTP program and its arguments. The program "kiln" is this Kiln.',
    format: "command",
  }),
  name: z.string().min(1).max(200).optional().describe("Its name in the results."),
});

const schema = z.strictObject({
  games: z.int().min(2).max(100_000).multipleOf(2, "expected an even number").default(100)
    .describe("How many games. Each opening is played twice, with the colours swapped."),
  seed: seedKey(),
  openings: pathKey("A file of games to draw openings from. Without it they are random.")
    .optional(),
  opening_moves: z.int().min(0).max(58).optional()
    .describe(`Moves in an opening: by default ${RANDOM_OPENING_MOVES}, or all that the file has.`),
  timeout_ms: z.int().min(1).max(86_400_000).default(120_000)
    .describe("An engine that takes longer over one command loses the game and is restarted."),
  first: engine.describe("The engine from whose side the result is given."),
  second: engine.describe("Its opponent."),
});

type Config = z.infer<typeof schema>;
type Seat = "first" | "second";

export interface MatchGame {
  readonly opening: string;
  /** The whole game, opening included, with no passes written. */
  readonly moves: string;
  /** The first engine's colour. */
  readonly firstPlays: Side;
  /** Discs on the last board. */
  readonly black: number;
  readonly white: number;
  /** The first engine's points: 1, 0.5 or 0. */
  readonly points: number;
  readonly resigned?: Seat;
  readonly fault?: { readonly by: Seat; readonly error: string };
}

export interface MatchEngine {
  readonly name: string;
  readonly medianMoveSeconds: number;
  readonly longestMoveSeconds: number;
}

/** Everything is from the first engine's side. An Elo figure is `null` where it is infinite. */
export interface MatchResult {
  readonly first: MatchEngine;
  readonly second: MatchEngine;
  readonly wins: number;
  readonly draws: number;
  readonly losses: number;
  /** The share of the points, from 0 to 1; `null` before any game has ended. */
  readonly score: number | null;
  readonly scoreInterval: readonly [number, number];
  readonly elo: number | null;
  readonly eloInterval: readonly [number | null, number | null];
  readonly games: readonly MatchGame[];
}

function nameOf({ name, command }: Config[Seat]): string {
  return name ?? command.join(" ");
}

async function openingsFor(config: Config, { files }: WorkloadContext): Promise<Iterator<Opening>> {
  const { openings: path, opening_moves: length, seed } = config;
  if (path === undefined) return randomOpenings(length ?? RANDOM_OPENING_MOVES, seed);
  const bytes = await files.read(path, MAX_RECORD_BYTES);
  return drawnOpenings(await within(path, () => readOpenings(bytes, length)), seed);
}

function scored(game: RefereedGame, opening: Opening, firstPlays: Side): MatchGame {
  const { moves, last, conceded } = game;
  const facts = { opening: transcript(opening), moves: transcript(moves), firstPlays };
  if (!conceded) {
    const lead = forBlack(forBlack(finalScore(last), last.side), firstPlays);
    return { ...facts, ...discs(last), points: (Math.sign(lead) + 1) / 2 };
  }
  const by = conceded.side === firstPlays ? "first" : "second";
  const how = conceded.fault
    ? { fault: { by, error: conceded.fault } as const }
    : { resigned: by } as const;
  return { ...facts, ...discs(last), points: Number(by === "second"), ...how };
}

function standings(games: readonly MatchGame[]): Omit<MatchResult, Seat> {
  const count = (points: number): number => games.filter((game) => game.points === points).length;
  const [wins, draws, losses] = [count(1), count(0.5), count(0)];
  const score = games.length === 0 ? null : (wins + draws / 2) / games.length;
  const pairs = Map.groupBy(games.map(({ points }) => points), (_, index) => index >> 1);
  const [low, high] = scoreInterval([...pairs.values()]);
  const elo = score === null ? null : eloOf(score);
  const intervals = { scoreInterval: [low, high], eloInterval: [eloOf(low), eloOf(high)] } as const;
  return { wins, draws, losses, score, elo, ...intervals, games };
}

function engineSummary(name: string, seconds: readonly number[]): MatchEngine {
  return {
    name,
    medianMoveSeconds: seconds.length === 0 ? 0 : median(seconds),
    longestMoveSeconds: seconds.reduce((a, b) => Math.max(a, b), 0),
  };
}

/** An engine that cannot answer at all is a mistake in the set-up, not a lost game. */
async function greet(player: GtpPlayer, name: string): Promise<void> {
  await player.offer("protocol_version").catch((error: unknown) => {
    throw error instanceof EngineFault ? new KilnError(`${name}: ${error.message}`) : error;
  });
}

async function run(config: Config, context: WorkloadContext): Promise<MatchResult> {
  const { signal, progress, startProcess } = context;
  if (!startProcess) throw new KilnError("a match needs a host that can start programs");
  const openings = await openingsFor(config, context);
  const options = { timeoutMs: config.timeout_ms, signal };
  await using first = new GtpPlayer(() => startProcess(config.first.command), options);
  await using second = new GtpPlayer(() => startProcess(config.second.command), options);
  const games: MatchGame[] = [];
  const thinking: Record<Seat, number[]> = { first: [], second: [] };
  try {
    await greet(first, nameOf(config.first));
    await greet(second, nameOf(config.second));
    for (let opening: Opening = [], faults = 0; games.length < config.games;) {
      const [firstPlays, secondPlays] = games.length % 2
        ? ["O", "X"] as const
        : ["X", "O"] as const;
      if (firstPlays === "X") opening = openings.next().value;
      const players = firstPlays === "X" ? { X: first, O: second } : { X: second, O: first };
      const played = await refereeGame(players, opening);
      const game = scored(played, opening, firstPlays);
      if (game.fault) {
        await new Promise((resolve) => setTimeout(resolve, SIGNAL_GRACE_MS));
        signal.throwIfAborted();
        const { by, error } = game.fault;
        progress.log(`game ${games.length + 1}: ${nameOf(config[by])} forfeits: ${error}`);
      }
      games.push(game);
      thinking.first.push(...played.thinking[firstPlays]);
      thinking.second.push(...played.thinking[secondPlays]);
      const { wins, draws, losses } = standings(games);
      progress.status(`game ${games.length} of ${config.games}: +${wins} =${draws} -${losses}`);
      faults = game.fault ? faults + 1 : 0;
      if (faults === MAX_FAULTS_IN_A_ROW) {
        progress.log(`The match stops after ${faults} forfeits in a row.`);
        break;
      }
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  return {
    first: engineSummary(nameOf(config.first), thinking.first),
    second: engineSummary(nameOf(config.second), thinking.second),
    ...standings(games),
  };
}

export const match: Workload<Config, MatchResult> = { schema, run };
