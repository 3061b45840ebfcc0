/**
 * Decides, before anything is allocated, how a key uses device memory. At best the whole key stays
 * there. Otherwise it is uploaded in slices for each proof, and only the witness and the quotient's
 * vectors stay: 32 bytes for each variable and 224 for each row. If those do not fit either, they
 * stay on the host and pass through the device in pages.
 */
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import { Bases, type BasesShape } from "../../curves/msm/bases.ts";
import { MAX_COPIES } from "../../curves/msm/layout.ts";
import { msmScratchBytes } from "../../curves/msm/record.ts";
import { PAGE_SIZE } from "../../curves/ntt/pages.ts";
import { MAX_BOUND_SIZE } from "../../curves/ntt/plan.ts";
import { slicesOf } from "../../gpu/buffer.ts";
import { OutOfMemoryError, requireInteger } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { termCount } from "../formats/terms.ts";
import type { KeyHeader, ProvingKey } from "../formats/zkey.ts";
import { pageOf, type Processor, vectorsBytes } from "./job.ts";
import { type PointSet, pointSetsOf } from "./point_sets.ts";
import { quotientBytes } from "./quotient.ts";
import { MAX_BLOCK_TERMS, termBlocksBytes } from "./sparse_products.ts";

export interface MemoryOptions {
  readonly memoryBytes?: number;
  readonly products?: Processor;
  readonly g2?: Processor;
  readonly precompute?: boolean;
  /** Proves in pages of this many values, however small the key. Its square must cover the domain. */
  readonly pageSize?: number;
  /**
   * Whether the key stays on the device for more than one proof.
   *
   * @default true
   */
  readonly keep?: boolean;
}

/** A piece of a proof's work on the device, with the part of the key that it needs. */
export type Step =
  | { readonly kind: "products"; readonly first: number; readonly count: number }
  | { readonly kind: "quotient" }
  | {
    readonly kind: "sum";
    readonly set: PointSet;
    readonly first: number;
    readonly count: number;
  };

export interface MemoryPlan {
  /** What the loaded key holds. */
  readonly residentBytes: number;
  /** What one job adds. Two jobs can be staged at once, or one when the key is sliced. */
  readonly jobBytes: number;
  readonly sliced: boolean;
  /** Present if a sliced key's vectors stay on the host too: how many values go over at a time. */
  readonly page?: number;
  /** The most multiples of each point that are kept, itself included. */
  readonly copies: number;
  /** Whether each point's endomorphism images are stored too. If `copies` > 1, it includes them. */
  readonly images: boolean;
  /** The share of the witness's values that are long, where that is known before the upload. */
  readonly longShare?: number;
  readonly products: Processor;
  /** The terms that go to the device, and how many go at a time. */
  readonly terms: { readonly count: number; readonly slice: number };
  /** The point sets that go to the device, and how many points of each go at a time. */
  readonly sets: readonly (PointSet & { readonly slice: number })[];
}

/** WebGPU does not tell how much memory a device has. */
export const DEFAULT_MEMORY_BYTES = 2 * 2 ** 30;
export const STAGED_JOBS = 2;

/** Uniforms, results and the buffers that read them back. */
const SMALL_BUFFERS_BYTES = 256 << 10;
/** A multiple of 8 scalars, so that every slice of a vector starts where a binding may. */
const MIN_SLICE = 256;
/** A smaller page would spend longer in transfers than in the kernels. */
const MIN_PAGE_SIZE = 1 << 16;

/** The most that a key takes under this plan, with its jobs. */
export function heldBytes({ residentBytes, jobBytes, sliced }: MemoryPlan): number {
  return residentBytes + (sliced ? 1 : STAGED_JOBS) * jobBytes;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** The size of the fewest equal slices that each take at most `room`, or else the smallest size. */
function sliceWithin(room: number, total: number, bytesOf: (count: number) => number): number {
  for (let slices = 1;; slices = Math.ceil(1.2 * slices)) {
    const size = Math.max(1, Math.ceil(total / slices / MIN_SLICE)) * MIN_SLICE;
    if (size === MIN_SLICE || bytesOf(Math.min(size, total)) <= room) return size;
  }
}

type Sum = Pick<PointSet, "group" | "count" | "scalars">;
type Multiples = Pick<MemoryPlan, "copies" | "images" | "longShare">;

/**
 * How a point set's bases are stored. In G2 an endomorphism can split scalars four ways, but with
 * more than four copies of each point, a two-way split divides better into windows.
 */
export function basesShapeOf(
  { group, count, scalars }: Sum,
  { copies, images, longShare }: Multiples,
): BasesShape & { readonly parts: number } {
  const parts = !images ? 1 : group.degree === 2 && copies <= 4 ? 4 : 2;
  const share = scalars === "witness" ? longShare : 1;
  return { count, copies: Math.ceil(copies / parts), parts, longShare: share };
}

/**
 * Orders the MSMs as A, C, H, B. The NTTs and the H MSM are slow whatever the witness holds, so one
 * comes just before the first MSM in G1 and the other just before that in G2. The device is then
 * busy while the host compiles that group's kernels.
 *
 * C and H add to the same point but do not share buckets: a witness of bits leaves C's nearly
 * empty, and they would be reduced at H's window width.
 */
function inOrderOfWork<Set extends PointSet>(sets: readonly Set[]): Set[] {
  const rank = ({ sum, scalars }: PointSet): number => sum === "b" ? 2 : Number(scalars === "h");
  return sets.toSorted((a, b) => rank(a) - rank(b));
}

/** The working memory of sums that are recorded together. */
export function scratchBytesOf(
  gpu: Gpu,
  sums: readonly Sum[],
  multiples: Multiples,
): number {
  return msmScratchBytes(gpu, sums.map((set) => ({ ...set, size: basesShapeOf(set, multiples) })));
}

interface Request extends Required<Omit<MemoryOptions, "pageSize" | "g2">> {
  readonly gpu: Gpu;
  readonly header: KeyHeader;
  readonly terms: number;
  readonly sets: readonly PointSet[];
}

/**
 * The plans that keep the whole key on the device, fastest first. Computing endomorphism images
 * costs about a tenth of a proof, so a key that is used once gets none.
 */
function wholePlans(request: Request): MemoryPlan[] {
  const { gpu, header, sets, products, precompute, keep } = request;
  // A stream makes its buffers twice as large as the first batch.
  const inputs = header.variables + (products === "host" ? 2 * header.domainSize : 0);
  const jobBytes = 2 * inputs * SCALAR_BYTES;
  const terms = { count: request.terms, slice: MAX_BLOCK_TERMS };
  const whole = sets.map((set) => ({ ...set, slice: set.count }));
  const imaged = !keep ? [] : precompute ? [MAX_COPIES, 8, 4, 1] : [1];
  const choices = imaged.map((copies) => ({ copies, images: true }));
  return [...choices, { copies: 1, images: false }].map((multiples) => {
    const residentBytes = vectorsBytes(header) + SMALL_BUFFERS_BYTES +
      termBlocksBytes(request.terms) + quotientBytes(header) +
      sum(sets.map((set) => Bases.byteLength(gpu, set.group, basesShapeOf(set, multiples)))) +
      scratchBytesOf(gpu, inOrderOfWork(sets), multiples);
    return { residentBytes, jobBytes, sliced: false, ...multiples, products, terms, sets: whole };
  });
}

/** The largest slices that the budget allows, or else the smallest there are. */
function planSlices(request: Request, page?: number): MemoryPlan {
  const { gpu, products, terms: count } = request;
  const header = pageOf(request.header, page);
  // Pages come back through a buffer of their own size.
  const residentBytes = vectorsBytes(header) + SMALL_BUFFERS_BYTES + (page ?? 0) * SCALAR_BYTES;
  const within = (total: number, bytesOf: (count: number) => number): number => {
    const most = page ?? Infinity;
    const room = request.memoryBytes - residentBytes;
    return Math.min(most, sliceWithin(room, Math.min(total, most), bytesOf));
  };
  const setBytes = ({ group }: PointSet, points: number): number =>
    Bases.byteLength(gpu, group, points) + msmScratchBytes(gpu, [{ group, size: points }]);
  const terms = { count, slice: within(Math.min(count, MAX_BLOCK_TERMS), termBlocksBytes) };
  const sets = request.sets.map((set) => (
    { ...set, slice: within(set.count, (points) => setBytes(set, points)) }
  ));
  const jobBytes = Math.max(
    termBlocksBytes(Math.min(terms.slice, count)),
    quotientBytes(header),
    ...sets.map((set) => setBytes(set, Math.min(set.slice, set.count))),
  );
  return {
    residentBytes,
    jobBytes,
    sliced: true,
    page,
    copies: 1,
    images: false,
    products,
    terms,
    sets,
  };
}

/** The candidate plans, fastest first. */
function* plansFor(request: Request): Generator<MemoryPlan> {
  const longest = Math.max(request.header.variables, request.header.domainSize);
  if (longest <= MAX_BOUND_SIZE) {
    yield* wholePlans(request);
    yield planSlices(request);
  }
  for (let page = PAGE_SIZE; page >= MIN_PAGE_SIZE; page /= 2) {
    if (page < longest) yield planSlices(request, page);
  }
}

/** The best plan within the budget, or else the one that needs least. */
export function nearestPlan(gpu: Gpu, key: ProvingKey, options: MemoryOptions): MemoryPlan {
  const { memoryBytes = DEFAULT_MEMORY_BYTES, products = "device", g2 = "device" } = options;
  const { precompute = false, keep = true, pageSize } = options;
  requireInteger("the memory budget", memoryBytes, [0, Number.MAX_SAFE_INTEGER]);
  const terms = products === "device" ? termCount(key) : 0;
  const sets = pointSetsOf(key, g2);
  const request = { gpu, header: key.header, terms, sets, products, precompute, keep, memoryBytes };
  const tooLarge: MemoryPlan[] = [];
  for (const plan of pageSize ? [planSlices(request, pageSize)] : plansFor(request)) {
    if (heldBytes(plan) <= memoryBytes) return plan;
    tooLarge.push(plan);
  }
  return tooLarge.sort((a, b) => heldBytes(a) - heldBytes(b))[0];
}

export function planMemory(gpu: Gpu, key: ProvingKey, options: MemoryOptions = {}): MemoryPlan {
  const { memoryBytes = DEFAULT_MEMORY_BYTES } = options;
  const plan = nearestPlan(gpu, key, options);
  if (heldBytes(plan) <= memoryBytes) return plan;
  throw new OutOfMemoryError(
    `even in slices this key needs ${Math.ceil(heldBytes(plan) / 2 ** 20)} MiB of device memory, ` +
      `but the budget is ${Math.floor(memoryBytes / 2 ** 20)} MiB`,
  );
}

/** The steps in their order, grouped by what is on the device together: all of them, or each alone. */
export function slicesOfPlan({ sliced, products, terms, sets }: MemoryPlan): Step[][] {
  const sums = inOrderOfWork(sets).flatMap((set) =>
    [...slicesOf(set.count, set.slice)].map((run) => ({ kind: "sum", set, ...run } as const))
  );
  // The first block of terms also zeroes A·w and B·w, so even empty matrices need one block.
  const runs = terms.count > 0 ? [...slicesOf(terms.count, terms.slice)] : [{ first: 0, count: 0 }];
  const steps: Step[] = [
    ...products === "device" ? runs.map((run) => ({ kind: "products", ...run } as const)) : [],
    { kind: "quotient" },
    ...sums,
  ];
  return sliced ? steps.map((step) => [step]) : [steps];
}
