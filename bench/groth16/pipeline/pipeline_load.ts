/**
 * Times the proving pipeline under load, and exits with 1 if a job fails or its memory grows with the queue.
 * `deno run -A bench/groth16/pipeline/pipeline_load.ts [memory] [throughput] [controls]`; with no argument it runs all.
 */
import { join } from "node:path";
import { oneOf } from "../../../src/io/input_errors.ts";
import { pairedRatio } from "../../../src/workloads/proving/effects.ts";
import { median } from "../../../src/workloads/timing.ts";
import type { SweepRun } from "../../../src/workloads/sweep.ts";
import { files } from "../../../src/workloads/host/files.ts";
import { print } from "../../../tasks/lib/terminal.ts";
import { view } from "../../../tasks/views/sweep.ts";
import { ROOT, runTask } from "../../../tests/support/tasks.ts";
import { type Figure, report } from "../../figures.ts";
import { keyFolder } from "../groth16_keys.ts";
import { proveWithSnarkjs, startSnarkjs } from "../loaded_snarkjs.ts";

const PROOFS = 20;
const ROUNDS = 4;
const SNARKJS_PROOFS = 3;

async function peakMebibytes(jobs: number): Promise<number> {
  const args = ["run", "-A", join(ROOT, "bench/groth16/pipeline/pipeline_memory.ts"), String(jobs)];
  const { success, stdout } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" })
    .output();
  if (!success) throw new Error(`${jobs} jobs could not be proved`);
  return Number(new TextDecoder().decode(stdout)) / 2 ** 20;
}

async function memory(): Promise<Figure[]> {
  // Fills the shader cache, or the compiler's memory would flatter the ratio.
  await peakMebibytes(1);
  const [few, many] = [await peakMebibytes(20), await peakMebibytes(200)];
  print(`Peak memory: ${few.toFixed(0)} MiB with 20 small jobs, ${many.toFixed(0)} MiB with 200`);
  return [{ what: "Peak memory, 200 jobs / 20", value: many / few, atMost: 1.2 }];
}

async function snarkjsSeconds(folder: string): Promise<number> {
  await using peer = startSnarkjs(folder);
  await proveWithSnarkjs(peer);
  const start = performance.now();
  for (let i = 0; i < SNARKJS_PROOFS; i++) await proveWithSnarkjs(peer);
  return (performance.now() - start) / 1000 / SNARKJS_PROOFS;
}

async function sweepOf(folder: string, own: object): Promise<SweepRun[]> {
  const inputs = join(ROOT, ".cache/pipeline_inputs");
  for (let seed = 1; seed <= PROOFS; seed++) {
    await files.write(join(inputs, `${seed}.json`), JSON.stringify({ seed }));
  }
  const [zkey, wasm] = ["circuit.zkey", "circuit.wasm"].map((name) => join(folder, name));
  const keys = { workload: "sweep", zkey, wasm, inputs, warmup: 3, ...own };
  const settings = Object.entries(keys).flatMap((entry) => ["--set", entry.join("=")]);
  const { code, stdout, stderr } = await runTask(["run", ...settings, "--json"]);
  if (code !== 0) throw new Error(stdout + stderr);
  const result = JSON.parse(stdout);
  print(`${view.summary(result)}\nAdapter: ${result.adapter}`);
  return result.runs;
}

/**
 * A machine's speed drifts by more than these runs differ, so a run is compared only with those of its
 * own round, and the rounds' ratios are averaged.
 */
async function throughput(): Promise<Figure[]> {
  const folder = await keyFolder("poseidon_chain");
  const before = await snarkjsSeconds(folder);
  const load = { proofs: PROOFS, vary: "[]", concurrency: "[1,20,5]", rounds: ROUNDS };
  const runs = await sweepOf(folder, load);
  const peer = (before + await snarkjsSeconds(folder)) / 2;
  print(`snarkjs with its key loaded and its witness given: ${peer.toFixed(2)} s a proof`);
  const at = (wanted: number): SweepRun[] =>
    runs.filter(({ concurrency }) => concurrency === wanted);
  const loadedOver = (other: number): Figure => {
    const { ratio, low, high } = pairedRatio(
      at(20).map((run, round) => [run.secondsPerProof!, at(other)[round].secondsPerProof!]),
    );
    return {
      what: `Time per proof, concurrency 20 / ${other}`,
      value: ratio,
      interval: [low, high],
    };
  };
  const loaded = median(at(20).map(({ secondsPerProof }) => secondsPerProof!));
  return [
    loadedOver(5),
    loadedOver(1),
    {
      what: "Device busy at concurrency 20",
      value: Math.min(...at(20).map((run) => run.deviceBusy)),
    },
    { what: "Throughput, Kiln / snarkjs", value: peer / loaded },
  ];
}

/**
 * With the G2 sum on the host, tails are heavy and slower than the device, so they queue for the cap
 * and synthesis has something to yield to. The host's products triple what the reaper is given.
 */
async function controls(): Promise<Figure[]> {
  const load = {
    spmv: "host",
    g2: "host",
    queue_depth: 1,
    tail_workers: 1,
    concurrency: "[6]",
    proofs: 6,
    rounds: 4,
  };
  await sweepOf(await keyFolder("poseidon_chain"), load);
  return [];
}

const PARTS = { memory, throughput, controls };
const names = Object.keys(PARTS) as (keyof typeof PARTS)[];
const figures: Figure[] = [];
for (const word of Deno.args.length > 0 ? Deno.args : names) {
  figures.push(...await PARTS[oneOf("the part", word, names)]());
}
Deno.exit(report(figures));
