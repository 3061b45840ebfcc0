import type { Gpu } from "../../gpu/gpu.ts";
import { seededRandom } from "../../runtime/random.ts";
import { stress } from "../../workloads/pool_stress.ts";
import { captureWork, prepareInput, runBatches } from "../../workloads/synthetic_load.ts";
import type { Check } from "./check.ts";

async function stressPool(gpu: Gpu): Promise<string> {
  const config = { nodes: 5000, rounds: 9, skew: 1, rebalance_every: 8, seed: 1 };
  const progress = { status(): void {}, log(): void {} };
  const context = { gpu, progress, signal: new AbortController().signal };
  const { allocations, lost, doubled } = await stress(
    config,
    { lists: 16, listCapacity: 64 },
    context,
  );
  return allocations > 0 ? `${lost} lost, ${doubled} doubled` : "no allocations";
}

/** What one workgroup of the stream's kernel makes of each of three batches. */
function hostChecksums(): number[] {
  const random = seededRandom(1);
  return [0, 1, 2].map(() =>
    prepareInput(random, 0).subarray(0, 64).reduce((sum, input, lane) => {
      let word = input + lane;
      for (let round = 0; round < 2048; round++) {
        word = Math.imul(word ^ word >>> 15, 0x2c1b3c6d) + round;
      }
      return sum + word >>> 0;
    }, 0)
  );
}

async function streamBatches(gpu: Gpu): Promise<string> {
  using work = await captureWork(gpu, 1);
  return String(
    (await runBatches(gpu, work, { batches: 3, hostMs: 0, depth: 2, seed: 1 })).checksums,
  );
}

export function checks(): Check[] {
  return [
    { name: "node pool under stress", expected: "0 lost, 0 doubled", run: stressPool },
    { name: "stream", expected: String(hostChecksums()), run: streamBatches },
  ];
}
