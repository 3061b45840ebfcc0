/**
 * Learns Connect Four with `learn` and then with a peer in JAX, for the same minutes, and counts their
 * mistakes in solved positions.
 *
 * GAME is a module for Connect Four, and SOLVED is as solved_columns.ts says. MCTX_PYTHON is an
 * interpreter that has mctx and pgx. MCTX_LEARN is a script that takes MINUTES SOLVED, and prints its
 * moves of self-play first and its shares of mistakes last: with 64 simulations, and by its priors.
 *
 * usage: deno run -A bench/learning/against_mctx.ts GAME SOLVED [MINUTES]
 */
import { resolve } from "node:path";
import type { Analysis } from "../../src/learning/analysis.ts";
import { grouped, markdownTable, percent } from "../../tasks/lib/format.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { runProgram, runTask, scratchFolder } from "../../tests/support/tasks.ts";
import { report } from "../figures.ts";
import { readSolved, shareOfMistakes } from "../solved_columns.ts";

const [python, script] = ["MCTX_PYTHON", "MCTX_LEARN"].map((name) => Deno.env.get(name));
if (!python || !script || Deno.args.length < 2) throw new Error("see the top of this file");
const [game, solved] = Deno.args.slice(0, 2).map((path) => resolve(path));
const minutes = Deno.args[2] ?? "5";
const positions = readSolved(solved);

async function jsonOf<Result>(args: string[]): Promise<Result> {
  const { code, stdout, stderr } = await runTask([...args, "--game", game, "--json"]);
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

using folder = scratchFolder();
const learned = await jsonOf<{ model: string; moves: number; seconds: number; adapter: string }>(
  ["learn", "--minutes", minutes, "--folder", folder.path],
);
const file = folder.file("positions.txt");
await Deno.writeTextFile(file, positions.map(({ actions }) => actions.join(" ")).join("\n"));
const { positions: analysed } = await jsonOf<{ positions: Analysis[] }>(
  ["analyze", file, "--model", learned.model, "--simulations", "64"],
);
const likeliest = ({ moves }: Analysis): number =>
  moves.reduce((a, b) => b.prior > a.prior ? b : a).action;
const own = [analysed.map(({ best }) => best!), analysed.map(likeliest)]
  .map((chosen) => shareOfMistakes(positions, chosen));

const words = (await runProgram(python, [script, minutes, solved])).trim().split(/\s+/).map(Number);
const peers = words.slice(-2);
print(markdownTable(["Learner", "Moves of self-play", "By 64 simulations", "By the priors"], [
  ["mctx and JAX", grouped(words[0]), ...peers.map(percent)],
  ["Kiln", grouped(learned.moves), ...own.map(percent)],
]));
print(`Kiln took ${learned.seconds.toFixed(0)} s on ${learned.adapter}.`);
report([
  { what: "mistakes over the peer's, by 64 simulations", value: own[0] / peers[0] },
  { what: "the same by the priors", value: own[1] / peers[1] },
]);
