/**
 * How often a forest chooses a worse column than the best in solved positions of Connect Four. FILE is
 * as solved_columns.ts says. It exits with 1 if the defaults err in over 8% at 1,000 simulations.
 *
 * usage: deno run -A bench/forest/solved_positions.ts FILE
 */
import { CONNECT_FOUR, Forest, type ForestOptions } from "../../mod.ts";
import { openGpu } from "../../tasks/lib/device.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { report } from "../figures.ts";
import { readSolved, shareOfMistakes } from "../solved_columns.ts";

const SIMULATIONS = [64, 1000];
const SEARCHES: Record<string, ForestOptions> = {
  "The defaults: Gumbel, with playouts": {},
  "The same without proofs": { proofs: false },
  "PUCT with playouts, and no noise": { policy: "puct", temperature: 0, dirichletShare: 0 },
  "Gumbel with the uniform evaluator": { evaluator: "uniform" },
};

/** A board has a byte for each column, and that of the side to move comes first. */
function stateAfter(moves: readonly number[]): Uint8Array {
  const [state, heights] = [new Uint8Array(16), new Uint8Array(7)];
  moves.forEach((column, ply) => {
    state[8 * ((moves.length - ply) % 2) + column] |= 1 << heights[column]++;
  });
  return state;
}

if (Deno.args.length !== 1) throw new Error("name a file; see the top of this one");
const positions = readSolved(Deno.args[0]);
quietenMesa();
using gpu = await openGpu({});

async function mistakesOf(options: ForestOptions): Promise<number> {
  using forest = await Forest.create(gpu, CONNECT_FOUR, { roots: positions.length, ...options });
  await forest.reset(positions.map(({ actions }) => stateAfter(actions)));
  return shareOfMistakes(positions, (await forest.search()).map(({ action }) => action!));
}

const rows: number[][] = [];
print(`| Search | ${SIMULATIONS.join(" | ")} |\n|${" - |".repeat(1 + SIMULATIONS.length)}`);
for (const [name, options] of Object.entries(SEARCHES)) {
  const shares: number[] = [];
  for (const simulations of SIMULATIONS) {
    shares.push(await mistakesOf({ ...options, simulations }));
  }
  rows.push(shares);
  print(`| ${name} | ${shares.map((share) => `${(100 * share).toFixed(1)}%`).join(" | ")} |`);
}
Deno.exitCode = report([{
  what: "the defaults' mistakes at 1,000 simulations",
  value: rows[0][1],
  atMost: 0.08,
}]);
