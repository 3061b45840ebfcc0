/**
 * usage: deno task match:profiles [GAMES] [patterns|rollout] [HARDWARE] [SOFTWARE]
 *
 * Plays the hardware profile against the software profile, by default at 50,000 and 25,000
 * simulations a move. It shows what the hardware profile's wide waves waste. The solver is off, so
 * that the search makes every move.
 */
import { Gpu, OthelloEngine } from "../../mod.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { EVALUATORS } from "../../src/othello/engine.ts";
import { integerFlag } from "../../tasks/lib/arguments.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { duel, type Entrant } from "./duel.ts";

const games = integerFlag("games", Deno.args[0], [2, 100_000]) ?? 100;
const evaluator = oneOf("the evaluator", Deno.args[1] ?? "patterns", EVALUATORS);
const [wide = 50_000, narrow = 25_000] = Deno.args.slice(2)
  .map((text) => integerFlag("simulations", text, [1, 1e9]));

function player(gpu: Gpu, simulations: number): Entrant {
  const options = { evaluator, solver: false };
  return { createEngine: () => OthelloEngine.create(gpu, options), simulations };
}

quietenMesa();
using hardware = await Gpu.open({ profile: "hardware" });
using software = await Gpu.open({ profile: "software" });
const result = await duel([player(hardware, wide), player(software, narrow)], games);
print(
  `With ${evaluator}, the hardware profile at ${wide} simulations against software at ${narrow}`,
);
print(`Hardware: ${result}`);
print(`Adapter: ${hardware.adapter.name}`);
