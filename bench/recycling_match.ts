/**
 * usage: deno task match:recycling [GAMES] [SIMULATIONS]
 *
 * Plays a search that recycles against one that only stops expanding, at equal simulations, each in
 * a tenth of the nodes that it would use. Every random opening is played with both colours.
 */
import { finalScore, Gpu, legalMoves, OthelloEngine, play, type Position, START } from "../mod.ts";
import { MIN_NODES } from "../src/mcts/options.ts";
import { isOver } from "../src/othello/board.ts";
import { scoreInterval } from "../src/othello/match/elo.ts";
import { randomOpenings } from "../src/othello/match/openings.ts";
import { integerFlag } from "../tasks/lib/arguments.ts";
import { quietenMesa } from "../tasks/lib/environment.ts";
import { print, ProgressDisplay } from "../tasks/lib/terminal.ts";

const games = integerFlag("games", Deno.args[0], [2, 100_000]) ?? 200;
const simulations = integerFlag("simulations", Deno.args[1], [1, 1e9]) ?? 20_000;

quietenMesa();
using gpu = await Gpu.open();

function newEngine(maxNodes: number, recycle: boolean): Promise<OthelloEngine> {
  const pressure = { recycle, earlyMoveVisits: 2 ** 32 - 1 };
  return OthelloEngine.create(gpu, { evaluator: "rollout", maxNodes, pressure });
}

/** The points of the engine that moves first from `start`. */
async function playGame(start: Position, [first, second]: OthelloEngine[]): Promise<number> {
  let position = start;
  while (!isOver(position)) {
    const engine = position.side === start.side ? first : second;
    const legal = legalMoves(position);
    const { best } = legal.length > 1
      ? await engine.analyze(position, { simulations })
      : { best: legal[0] };
    position = play(position, best!);
  }
  return (1 + Math.sign(finalScore(position)) * (position.side === start.side ? 1 : -1)) / 2;
}

async function nodesWanted(): Promise<number> {
  using first = await newEngine(2_000_000, false);
  using second = await newEngine(2_000_000, false);
  await playGame(START, [first, second]);
  return (await first.search.statistics()).peakLive;
}

const wanted = await nodesWanted();
const maxNodes = Math.max(MIN_NODES, Math.round(wanted / 10));
const openings = randomOpenings(6, 1);
const pairs: number[][] = [];
const points = (): number => pairs.flat().reduce((sum, each) => sum + each, 0);
{
  using progress = new ProgressDisplay();
  let started = 0;
  // Two tables, so that the device plays at one while the other waits for a readback.
  await Promise.all([0, 1].map(async () => {
    using recycling = await newEngine(maxNodes, true);
    using stopping = await newEngine(maxNodes, false);
    while (started++ < games / 2) {
      const start = (openings.next().value as number[]).reduce(play, START);
      const moveFirst = await playGame(start, [recycling, stopping]);
      pairs.push([moveFirst, 1 - await playGame(start, [stopping, recycling])]);
      progress.status(`${points()} points from ${2 * pairs.length} games`);
    }
  }));
}
const [low, high] = scoreInterval(pairs).map((share) => (100 * share).toFixed(0));
print(`${simulations} simulations a move in ${maxNodes} of the ${wanted} nodes wanted`);
print(
  `Recycling: ${points()} points from ${2 * pairs.length} games (95% interval ${low}% to ${high}%)`,
);
print(`Adapter: ${gpu.adapter.name}`);
