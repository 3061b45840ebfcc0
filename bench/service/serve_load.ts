/**
 * Loads the server with 64 clients on loopback, beside the `pipeline` workload on the same circuit,
 * and exits with 1 on a wrong answer, or if its memory keeps rising.
 * `deno run -A bench/service/serve_load.ts [MINUTES]`
 */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { requireInteger } from "../../src/gpu/errors.ts";
import type { ProofResult } from "../../src/groth16/formats/proof_json.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { Rechecker } from "../../src/groth16/pipeline/recheck.ts";
import { Circuit } from "../../src/groth16/witness/circuit.ts";
import { median } from "../../src/workloads/timing.ts";
import { files } from "../../src/workloads/host/files.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { startServer } from "../../tests/service/server.ts";
import { runTask, scratchFolder } from "../../tests/support/tasks.ts";
import { report } from "../figures.ts";
import { keyFolder } from "../groth16/groth16_keys.ts";

const CLIENTS = 64;
const BASELINE_PROOFS = 30;

const minutes = Number(Deno.args[0] ?? 10);
requireInteger("MINUTES", minutes, [1, 120]);
const key = await keyFolder("poseidon_chain");
const [zkey, wasm] = ["circuit.zkey", "circuit.wasm"].map((name) => join(key, name));

async function pipelineSeconds(): Promise<number> {
  using folder = scratchFolder();
  for (let seed = 0; seed < BASELINE_PROOFS; seed++) {
    await files.write(folder.file(`${seed}.json`), JSON.stringify({ seed }));
  }
  const keys = { workload: "pipeline", zkey, wasm, inputs: folder.path, output: folder.path };
  const settings = Object.entries(keys).flatMap((entry) => ["--set", entry.join("=")]);
  const { code, stdout, stderr } = await runTask(["run", ...settings, "--json"]);
  if (code !== 0) throw new Error(stdout + stderr);
  const { secondsPerProof, adapter } = JSON.parse(stdout);
  print(`The pipeline workload on ${adapter}: ${secondsPerProof.toFixed(3)} s a proof`);
  return secondsPerProof;
}

const proofs = new Map<number, ProofResult>();
const refusalsMs: number[] = [];
const mebibytes: number[] = [];
let otherAnswers = 0;

async function serverSeconds(): Promise<number> {
  using folder = scratchFolder();
  const file = folder.file("server.toml");
  await files.write(file, "");
  // As in the baseline, and so that the memory has no reason to grow.
  const keys = { "circuits.chain.zkey": zkey, "circuits.chain.wasm": wasm, precompute: false };
  await using server = await startServer({ file, keys });
  const start = performance.now();
  const running = (): boolean => performance.now() - start < 60_000 * minutes;
  let nextSeed = 0;
  async function client(): Promise<void> {
    while (running()) {
      const [seed, sentAt] = [nextSeed++, performance.now()];
      const { status, headers, json } = await server.call("/circuits/chain/prove", {
        body: { seed },
      });
      if (status === 200) proofs.set(seed, json);
      else {
        if (status === 429) refusalsMs.push(performance.now() - sentAt);
        else otherAnswers++;
        await sleep(1000 * Number(headers.get("Retry-After") ?? 1));
      }
    }
  }
  async function watchMemory(): Promise<void> {
    for (; running(); await sleep(2000)) {
      const own = await server.metric("process_resident_memory_bytes");
      mebibytes.push((own + await server.metric("kiln_device_resident_memory_bytes")) / 2 ** 20);
    }
  }
  await Promise.all([watchMemory(), ...Array.from({ length: CLIENTS }, client)]);
  return (performance.now() - start) / 1000 / proofs.size;
}

/** Checked afterwards, so that the clients take no time from the server. */
async function invalidProofs(): Promise<number> {
  using source = await files.open(zkey);
  const circuit = await Circuit.load(await Deno.readFile(wasm));
  const checker = new Rechecker((await readProvingKey(source)).header, circuit);
  let invalid = 0;
  for (const [seed, result] of proofs) {
    if (!await checker.confirms({ input: { seed } }, result)) invalid++;
  }
  return invalid;
}

// The machine drifts, so the pipeline is timed on both sides.
const [before, served, after] = [
  await pipelineSeconds(),
  await serverSeconds(),
  await pipelineSeconds(),
];
const fifth = Math.floor(mebibytes.length / 5);
const fifths = [0, 1, 2, 3, 4].map((i) => median(mebibytes.slice(i * fifth, (i + 1) * fifth)));
print(
  `The server: ${served.toFixed(3)} s a proof; ${proofs.size} proofs, and ${refusalsMs.length} ` +
    `refusals in a median of ${median(refusalsMs).toFixed(1)} ms\n` +
    `Its memory in each fifth of the run: ${fifths.map(Math.round).join(", ")} MiB`,
);
Deno.exit(report([
  {
    what: "Answers that are neither a valid proof nor 429",
    value: otherAnswers + await invalidProofs(),
    atMost: 0,
  },
  { what: "Memory, last fifth / second", value: fifths[4] / fifths[1], atMost: 1.1 },
  { what: "Throughput, server / pipeline", value: (before + after) / 2 / served },
]));
