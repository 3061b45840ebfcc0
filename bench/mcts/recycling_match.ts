/**
 * usage: deno task match:recycling [GAMES] [SIMULATIONS]
 *
 * Plays a search that recycles against one that only stops expanding, at equal simulations, each in
 * a tenth of the nodes that it would use.
 */
import { Gpu, OthelloEngine } from "../../mod.ts";
import { refereeGames } from "../../src/search/play/referee.ts";
import { MIN_NODES } from "../../src/search/single/options.ts";
import { integerFlag } from "../../tasks/lib/arguments.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { duel, type Entrant, playerOf } from "./duel.ts";

const games = integerFlag("games", Deno.args[0], [2, 100_000]) ?? 200;
const simulations = integerFlag("simulations", Deno.args[1], [1, 1e9]) ?? 20_000;

quietenMesa();
using gpu = await Gpu.open();

function newEngine(maxNodes: number, recycle: boolean): Promise<OthelloEngine> {
  const pressure = { recycle, earlyMoveVisits: 2 ** 32 - 1 };
  return OthelloEngine.create(gpu, { evaluator: "rollout", maxNodes, pressure });
}

async function nodesWanted(): Promise<number> {
  using first = await newEngine(2_000_000, false);
  using second = await newEngine(2_000_000, false);
  await refereeGames([first, second].map((engine) => playerOf(engine, simulations)), [[]]);
  return (await first.search.statistics()).peakLive;
}

const wanted = await nodesWanted();
const maxNodes = Math.max(MIN_NODES, Math.round(wanted / 10));
const player = (recycle: boolean): Entrant => (
  { createEngine: () => newEngine(maxNodes, recycle), simulations }
);
const result = await duel([player(true), player(false)], games);
print(`${simulations} simulations a move in ${maxNodes} of the ${wanted} nodes wanted`);
print(`Recycling: ${result}`);
print(`Adapter: ${gpu.adapter.name}`);
