/**
 * Plays NTest from a file of openings, and prints the result.
 * `NTEST=… deno run -A bench/othello/ntest_match.ts OPENINGS [--games 200] [--depth 14] [--time-ms 200] [--seed 1]`
 */
import { resolve } from "node:path";
import { parseArguments } from "../../tasks/lib/arguments.ts";
import { main as run } from "../../tasks/commands/run.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { prepareNtest } from "./ntest.ts";

const kinds = {
  games: "value",
  depth: "value",
  "time-ms": "value",
  seed: "value",
  json: "switch",
} as const;
const { flags, positionals: [openings] } = parseArguments(Deno.args, kinds, 1);
if (!openings) throw new Error("name a file of openings, such as the XOT list");
const { games = "200", depth = "14", "time-ms": timeMs = "200", seed = "1" } = flags;

using ntest = prepareNtest();
const keys = {
  workload: "match",
  games,
  seed,
  openings: resolve(openings),
  "first.name": `Kiln, ${timeMs} ms`,
  "first.command": JSON.stringify(["kiln", "engine", "gtp", "--time-ms", timeMs]),
  "second.name": `NTest, depth ${depth}`,
  "second.command": JSON.stringify(ntest.command),
  "second.protocol": "nboard",
  "second.depth": depth,
  "second.folder": ntest.folder,
};
quietenMesa();
const settings = Object.entries(keys).flatMap((entry) => ["--set", entry.join("=")]);
Deno.exitCode = await run([...settings, ...flags.json ? ["--json"] : []]);
