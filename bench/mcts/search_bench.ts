/**
 * Random-playout search from Othello's start position. The peer is a single-threaded UCT player in
 * C that is not part of Kiln: KILN_UCT_SOURCE names its source, and without one it is left out.
 */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Search, START } from "../../mod.ts";
import { packPosition } from "../../src/othello/board.ts";
import { OTHELLO } from "../../src/othello/rules.ts";
import { testGpu } from "../../tests/support/gpu.ts";
import { ROOT, runProgram } from "../../tests/support/tasks.ts";

const SIMULATIONS = 1_000_000;
const group = "Search: 1,000,000 Othello simulations";
const runs = { group, n: 4, warmup: 1 };
const state = packPosition(START);
const source = resolve(ROOT, Deno.env.get("KILN_UCT_SOURCE") ?? "../shared/tools/uct.c");

function mustRun(program: string, args: string[]): void {
  const { success } = new Deno.Command(program, { args, stderr: "inherit" }).outputSync();
  if (!success) throw new Error(`${program} failed`);
}

if (existsSync(source)) {
  const program = resolve(ROOT, ".cache/uct_driver");
  Deno.mkdirSync(resolve(ROOT, ".cache"), { recursive: true });
  const driver = resolve(ROOT, "bench/mcts/uct_driver.c");
  mustRun("cc", ["-O3", "-march=native", `-DUCT_SOURCE="${source}"`, driver, "-o", program, "-lm"]);
  // Each process grows a tree of its own, which is the easiest way for the peer to use every core.
  const cores = navigator.hardwareConcurrency;
  Deno.bench("native UCT, a process on each core", { ...runs, baseline: true }, async () => {
    const share = String(Math.ceil(SIMULATIONS / cores));
    await Promise.all(Array.from({ length: cores }, () => runProgram(program, [share])));
  });
  Deno.bench("native UCT, one core", runs, () => {
    mustRun(program, [String(SIMULATIONS)]);
  });
}

/** Returns the most nodes that the search used. */
async function timedSearch(timer: Deno.BenchContext, maxNodes: number): Promise<number> {
  const pressure = { earlyMoveVisits: 2 * SIMULATIONS };
  using search = await Search.create(await testGpu(), OTHELLO, { state, maxNodes, pressure });
  timer.start();
  const { simulations } = await search.run({ simulations: SIMULATIONS });
  timer.end();
  if (simulations !== SIMULATIONS) throw new Error(`only ${simulations} simulations were run`);
  return (await search.statistics()).peakLive;
}

let unconstrained: number | undefined;

Deno.bench("Kiln", runs, async (timer) => {
  unconstrained = await timedSearch(timer, 2_000_000);
});

Deno.bench("Kiln, in a tenth of the nodes that it would use", runs, async (timer) => {
  if (!unconstrained) throw new Error("this benchmark is sized by the one before it");
  await timedSearch(timer, Math.round(unconstrained / 10));
});
