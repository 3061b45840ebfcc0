/** Fits a resident MSM into a memory budget. */
import { OutOfMemoryError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { SCALAR_BYTES } from "../bytes.ts";
import type { Group } from "../curve.ts";
import { Bases } from "./bases.ts";
import { MAX_COPIES, sliceCapacity, sliceSizes } from "./layout.ts";
import { msmScratchBytes } from "./record.ts";

export interface MemoryPlan {
  /** The number of points in each pass. The first is the largest. */
  readonly sizes: readonly number[];
  /** How many passes keep their bases on the device. The others take turns in one set. */
  readonly resident: number;
  readonly copies: number;
  readonly scratchBytes: number;
}

/** Below this, a pass spends most of its time on its buckets and its readback. */
const MIN_SLICE = 1 << 10;
/** More than a pass's graph takes for its uniforms and its tables of folds. */
const GRAPH_BYTES = 128 << 10;

function planWith(
  { gpu, group, count, memoryBytes }: Request,
  capacity: number,
  copies: number,
): MemoryPlan & { readonly neededBytes: number } {
  const sizes = sliceSizes(count, capacity);
  const [largest = 0] = sizes;
  const needs = [...new Set(sizes)].map((count) =>
    msmScratchBytes(gpu, [{ group, size: { count, copies } }])
  );
  const scratchBytes = Math.max(0, ...needs);
  const shared = scratchBytes + largest * SCALAR_BYTES + GRAPH_BYTES;
  const each = Bases.byteLength(gpu, group, { count: largest, copies }) + GRAPH_BYTES;
  const sets = Math.floor((memoryBytes - shared) / each);
  const resident = sets >= sizes.length ? sizes.length : sets - 1;
  return { sizes, resident, copies, scratchBytes, neededBytes: shared + each };
}

interface Request {
  readonly gpu: Gpu;
  readonly group: Group;
  readonly count: number;
  readonly memoryBytes: number;
}

/**
 * To fit the budget it drops precomputed multiples first, then uploads bases again for each run,
 * and shrinks the passes last: a repeated upload costs less than a smaller pass's narrower windows.
 */
export function planMemory(request: Request, precompute: boolean): MemoryPlan {
  for (let copies = precompute ? MAX_COPIES : 1; copies > 1; copies /= 2) {
    const plan = planWith(request, sliceCapacity(request.gpu, request.group, copies), copies);
    if (plan.resident === plan.sizes.length) return plan;
  }
  for (let capacity = sliceCapacity(request.gpu, request.group);; capacity /= 2) {
    const plan = planWith(request, capacity, 1);
    if (plan.neededBytes <= request.memoryBytes) return plan;
    if (capacity > MIN_SLICE) continue;
    throw new OutOfMemoryError(
      `the MSM needs at least ${plan.neededBytes} bytes, but its budget is ${request.memoryBytes}`,
    );
  }
}
