/**
 * Times self-play beside its peers, and exits with 1 if its memory keeps growing. MCTX_PYTHON is an
 * interpreter that has mctx and pgx, and MCTX_SPEED a script that takes GAME ROOTS SIMULATIONS POLICY
 * and prints mctx's simulations a second.
 *
 * usage: deno run -A bench/forest/forest_speed.ts [mctx | oracle | roots | memory]…
 */
import { join } from "node:path";
import { CONNECT_FOUR, Forest, type ForestOptions, Oracle, type PlayableGame } from "../../mod.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { randomBatch, randomModel } from "../../src/oracle/random_inputs.ts";
import { loadGame } from "../../src/workloads/game_key.ts";
import { files } from "../../src/workloads/host/files.ts";
import { runWorkload } from "../../src/workloads/mod.ts";
import { median } from "../../src/workloads/timing.ts";
import { openGpu } from "../../tasks/lib/device.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { grouped } from "../../tasks/lib/format.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { ROOT, runProgram, scratchFolder } from "../../tests/support/tasks.ts";
import { type Figure, report } from "../figures.ts";

const [ROOTS, SIMULATIONS, ROUNDS] = [1024, 64, 3];

quietenMesa();
using gpu = await openGpu({});

const shown = (rates: number[]): string => grouped(Math.round(median(rates)));

/** Whole games, with the last ones' idle places and every readback. Its figures are for each second. */
async function selfPlay(
  game: PlayableGame,
  games: number,
  options: ForestOptions,
): Promise<Record<"simulations" | "evaluations", number>> {
  using forest = await Forest.create(gpu, game, {
    roots: ROOTS,
    simulations: SIMULATIONS,
    ...options,
  });
  const start = performance.now();
  for await (const _ of forest.play({ games, start: game.start }));
  const seconds = (performance.now() - start) / 1000;
  const { simulations, evaluations } = forest.statistics;
  return { simulations: simulations / seconds, evaluations: evaluations / seconds };
}

async function besideMctx(): Promise<Figure[]> {
  const python = Deno.env.get("MCTX_PYTHON");
  if (!python) throw new Error("set MCTX_PYTHON; see the top of this file");
  const script = Deno.env.get("MCTX_SPEED") ?? join(ROOT, "../shared/tools/mctx_speed.py");
  const figures: Figure[] = [];
  for (const [name, games] of [["connect_four", 8192], ["othello", 2048]] as const) {
    const [theirs, ours]: number[][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      theirs.push(
        Number(await runProgram(python, [script, name, `${ROOTS}`, `${SIMULATIONS}`, "gumbel"])),
      );
      ours.push(
        (await selfPlay(await loadGame(name, files), games, { evaluator: "uniform" })).simulations,
      );
    }
    print(`${name}: mctx ${shown(theirs)} and Kiln ${shown(ours)} simulations a second`);
    figures.push({ what: `${name}, speed over mctx's`, value: median(ours) / median(theirs) });
  }
  return figures;
}

async function besideTheOracle(): Promise<Figure[]> {
  const { tokens: length, vocabularies } = CONNECT_FOUR.observation!;
  using oracle = await Oracle.load(
    gpu,
    randomModel({ vocabularies, width: 64, heads: 4, layers: 2, feedForward: 128 }, 1),
  );
  const batch = {
    ...randomBatch(vocabularies, { length, decisions: 1, worlds: ROOTS, actions: length }, 1),
    actions: new Int32Array(ROOTS * length).map((_, i) => i % length),
    mask: undefined,
    perWorld: true,
  };
  await oracle.query(batch);
  const [alone, searched]: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    for await (const _ of oracle.stream(Array(100).fill(batch)));
    alone.push(100 * ROOTS / (performance.now() - start) * 1000);
    searched.push(
      (await selfPlay(CONNECT_FOUR, 2 * ROOTS, { evaluator: oracle, simulations: 8 })).evaluations,
    );
  }
  print(
    `evaluations a second: the oracle alone ${shown(alone)}, and in self-play ${shown(searched)}`,
  );
  return [{ what: "evaluations over the oracle's alone", value: median(searched) / median(alone) }];
}

async function tenTimesTheRoots(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const roots of [ROOTS, 6553]) {
    const rates: number[] = [];
    for (const count of [roots, 10 * roots]) {
      rates.push(
        (await selfPlay(CONNECT_FOUR, count, {
          roots: count,
          simulations: 16,
          evaluator: "uniform",
        })).simulations,
      );
    }
    figures.push({
      what: `time for ${grouped(10 * roots)} roots over ${grouped(roots)}`,
      value: 10 * rates[0] / rates[1],
    });
  }
  return figures;
}

async function memory(): Promise<Figure[]> {
  using folder = scratchFolder();
  const keys = {
    workload: "training_games",
    game: "connect_four",
    games: 100_000,
    simulations: 8,
    evaluator: "uniform",
  };
  const peaks = Array<number>(10).fill(0);
  const status = (line: string): void => {
    const game = Number(/^game (\d+)/.exec(line)?.[1]) - 1;
    if (game % 100 === 0) {
      peaks[game / 10_000 | 0] = Math.max(
        peaks[game / 10_000 | 0],
        Deno.memoryUsage().rss / 2 ** 20,
      );
    }
  };
  await runWorkload(gpu, { ...keys, output: folder.file("games") }, {
    progress: { status, log: print },
  });
  const written = Deno.statSync(folder.file("games")).size / 2 ** 20;
  print(
    `MiB by tenths of 100,000 games, of which ${written.toFixed(0)} MiB were written: ${
      peaks.map(Math.round).join(", ")
    }`,
  );
  return [{
    what: "memory in the second half over the first",
    value: Math.max(...peaks.slice(5)) / Math.max(...peaks.slice(0, 5)),
    atMost: 1.1,
  }];
}

const PARTS = { memory, mctx: besideMctx, oracle: besideTheOracle, roots: tenTimesTheRoots };
const names = Object.keys(PARTS) as (keyof typeof PARTS)[];
const figures: Figure[] = [];
for (const word of Deno.args.length > 0 ? Deno.args : names) {
  figures.push(...await PARTS[oneOf("the part", word, names)]());
}
Deno.exitCode = report(figures);
