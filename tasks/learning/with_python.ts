/** Teaches the transformer oracle Connect Four: self-play here, and training in PyTorch. */
import { join } from "node:path";
import script from "../../examples/train_oracle.py" with { type: "text" };
import type { ForestOptions, Gpu } from "../../src/forest/mod.ts";
import { CONNECT_FOUR } from "../../src/games/mod.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { Oracle } from "../../src/oracle/mod.ts";
import { randomModel } from "../../src/oracle/random_inputs.ts";
import { files } from "../../src/workloads/host/files.ts";
import { runWorkload } from "../../src/workloads/mod.ts";
import { playForests, type Tally } from "./match.ts";
import { learningReport, MATCH, type Test, testLine } from "./report.ts";
import { openGpu } from "../lib/device.ts";
import { catchInterrupt } from "../lib/environment.ts";
import { print, printJson, tell } from "../lib/terminal.ts";

const { vocabularies } = CONNECT_FOUR.observation!;
const SHAPE = { vocabularies, width: 32, heads: 4, layers: 2, feedForward: 64 };
const SELF_PLAY = {
  workload: "training_games",
  game: "connect_four",
  games: 2048,
  simulations: 16,
};
/** The generations whose games a round of training sees, and those between two tests. */
const [WINDOW, TEST_EVERY] = [4, 4];

async function runPython(program: string, args: string[]): Promise<string> {
  try {
    const { success, stdout } = await new Deno.Command(program, {
      args: ["-c", ...args],
      stderr: "inherit",
    }).output();
    if (success) return new TextDecoder().decode(stdout);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
  throw new InputError(
    `${program} failed; --python must name one that has PyTorch and safetensors. With --game, learn needs no Python`,
  );
}

async function playRivals(gpu: Gpu, model: string, untrained: Uint8Array): Promise<Tally[]> {
  using trained = await Oracle.load(gpu, await Deno.readFile(model));
  using first = await Oracle.load(gpu, untrained);
  const { simulations, games } = MATCH;
  const own: ForestOptions = { evaluator: trained, simulations, gumbelScale: 0 };
  const playouts: ForestOptions = {
    policy: "puct",
    simulations: 10 * simulations,
    dirichletShare: 0,
    temperature: 0,
  };
  return [
    await playForests(gpu, [own, { ...own, evaluator: first }], games),
    await playForests(gpu, [own, playouts], games),
  ];
}

interface PythonLearning {
  readonly folder?: string;
  readonly python?: string;
  readonly minutes: number;
  readonly json: boolean;
}

export async function learnWithPython(options: PythonLearning): Promise<number> {
  const { folder = "learned", python = "python3", minutes: limit, json } = options;
  if (await files.exists(folder) && (await files.list(folder)).length > 0) {
    throw new InputError(`${folder} is not empty; choose another --folder`);
  }
  await runPython(python, ["import torch, safetensors"]);
  using gpu = await openGpu({});
  const adapter = gpu.adapter.name;
  const pathOf = (name: string, generation: number): string =>
    join(folder, `${name}_${generation}.safetensors`);
  const report = join(folder, "report.html");
  const untrained = randomModel(SHAPE, 1);
  await files.write(pathOf("model", 0), untrained);

  using interrupt = catchInterrupt();
  const { signal } = interrupt;
  const start = performance.now();
  const tests: Test[] = [];
  function finish(model: string): number {
    if (json) printJson({ adapter, model, report, tests, interrupted: signal.aborted });
    else print(`The model is ${model}, and the curve is in ${report}.`);
    return 0;
  }
  for (let generation = 0;; generation++) {
    const [model, minutes] = [pathOf("model", generation), (performance.now() - start) / 60_000];
    const last = generation > 0 && minutes >= limit;
    if (generation === 0 || !signal.aborted && (last || generation % TEST_EVERY === 0)) {
      tests.push({ generation, minutes, tallies: await playRivals(gpu, model, untrained) });
      (last && !json ? print : tell)(testLine(tests.at(-1)!));
      await files.write(report, learningReport(tests, adapter));
    }
    if (!last && !signal.aborted) {
      const keys = { ...SELF_PLAY, model, output: pathOf("games", generation), seed: generation };
      await runWorkload(gpu, keys, { signal });
    }
    if (last || signal.aborted) return finish(model);
    const recent = Array.from(
      { length: Math.min(WINDOW, generation + 1) },
      (_, age) => pathOf("games", generation - age),
    );
    const loss = await runPython(python, [
      script,
      model,
      pathOf("model", generation + 1),
      ...recent,
      // Ctrl-C reaches Python too.
    ]).catch((error: unknown) => signal.aborted ? undefined : Promise.reject(error));
    if (loss === undefined) return finish(model);
    tell(`Generation ${generation + 1} has a loss of ${Number(loss).toFixed(3)}.`);
  }
}
