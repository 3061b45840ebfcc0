/** Records sums and multiples of points that lie in projective slots on the device. */
import { encodeIntegers, SCALAR_BYTES } from "../../../curves/bytes.ts";
import type { Group } from "../../../curves/curve.ts";
import { fieldFor } from "../../../curves/field/limbs.ts";
import { endomorphismOf, imageFactors, partBits } from "../../../curves/msm/endomorphism.ts";
import { workgroupsForPoints } from "../../../curves/msm/group_shader.ts";
import { additionsPerSubmission, slotBytes } from "../../../curves/msm/layout.ts";
import { conjugateOf, partsOf } from "../../../curves/points.ts";
import type { Gpu } from "../../../gpu/gpu.ts";
import type { Recorder } from "../../../runtime/recorder.ts";
import type { Region } from "../../../runtime/region.ts";
import { GRID_ROWS, type KeyKernels, PART_WORDS, partsIn, Sums } from "./kernels.ts";
import { signed, SUM_WORDS, SumList, TERM_WORDS } from "./sum_list.ts";

/** A scalar of no more bits than this, or the negative of one, is not split into parts. */
export const SHORT_BITS = 62;

/**
 * The most additions that a term takes, which is what a long scalar needs in G2 with windows of four
 * bits. Sixteen such terms take 48,000 turns of loops in the 32-bit kernels, within llvmpipe's cap.
 */
const MAX_ADDITIONS_PER_TERM = 68;
/** Tables for more points than fit in this, or than a quarter of a submission makes, take turns. */
const MAX_TABLE_BYTES = 96 << 20;

interface Method {
  readonly windows: number;
  readonly window_bits: number;
  readonly parts: number;
  readonly tabulates?: number;
}

const ADDING: Method = { windows: 1, window_bits: 0, parts: 1 };

interface Slots {
  readonly source: Region;
  readonly destination: Region;
}

/** The `maps` of sums.wgsl. */
function mapFactors({ profile }: Gpu, group: Group): Uint8Array {
  const { Fp } = group.Point;
  const forward = imageFactors(group, endomorphismOf(group, partsIn(group))!);
  // φ^k takes x to conjugate(x)·f for odd k, so its inverse has the factor conjugate(1/f).
  const back = forward.map((factor) => {
    let total = factor;
    for (let k = 2; k < partsIn(group); k++) total = Fp.mul(conjugateOf(group, total), factor);
    return conjugateOf(group, Fp.inv(total));
  });
  const { modulus, radix, bytes } = fieldFor(profile, group.fq);
  const parts = [...forward, ...back].flatMap(partsOf);
  return encodeIntegers(parts.map((part) => part * radix % modulus), bytes);
}

export class PointRecorder {
  /** Takes the plain scalars before each run. */
  readonly scalars: Region;
  readonly #recorder: Recorder;
  readonly #kernels: KeyKernels;
  readonly #maps: Region;
  readonly #parts: Region;

  constructor(recorder: Recorder, kernels: KeyKernels, scalars: number) {
    const { gpu, group, recode } = kernels;
    this.#recorder = recorder;
    this.#kernels = kernels;
    this.#maps = recorder.allocate(mapFactors(gpu, group));
    this.scalars = recorder.allocate(scalars * SCALAR_BYTES);
    this.#parts = recorder.allocate(scalars * partsIn(group) * PART_WORDS * 4);
    const workgroups = Math.ceil(scalars / gpu.profile.msm.workgroupSize);
    if (scalars === 0) return;
    recorder.dispatch(recode, { scalars: this.scalars, parts: this.#parts }, workgroups);
  }

  /** The most terms in a sum that is given to {@linkcode multiply}. */
  get termsPerRun(): number {
    return this.#kernels.gpu.profile.keys.termsPerRun;
  }

  allocate(slots: number): Region {
    return this.#recorder.allocate(slots * slotBytes(this.#kernels.group));
  }

  /** Adds up sums of any length, whose scalars are all 1. The regions must differ. */
  add(list: SumList, { source, destination }: Slots): void {
    const { terms, sums } = list;
    const [short, pieces, rest] = [new SumList(), new SumList(), new SumList()];
    for (let at = 0; at < sums.length; at += SUM_WORDS) {
      const [first, count, slot] = [sums[at], sums[at + 1], sums[at + 2]];
      const into = count > this.termsPerRun ? pieces : short;
      for (let i = 0; i < count; i++) {
        into.add(terms[(first + i) * TERM_WORDS]);
        if (into === short || pieces.pending < this.termsPerRun && i < count - 1) continue;
        rest.add(signed(pieces.length));
        pieces.end(pieces.length);
      }
      (into === short ? short : rest).end(slot);
    }
    this.#dispatch(short, { source, destination }, ADDING);
    if (pieces.length === 0) return;
    const partial = this.allocate(pieces.length);
    this.#dispatch(pieces, { source, destination: partial }, ADDING);
    this.add(rest, { source: partial, destination });
  }

  /**
   * Computes sums of multiples within one region. A sum may replace a point that no other uses.
   * `bits` bounds each scalar s or r − s, and may be anything over {@linkcode SHORT_BITS} if none does.
   */
  multiply(list: SumList, slots: Region, bits: number): void {
    if (list.length === 0) return;
    const { gpu, group } = this.#kernels;
    const { terms, sums } = list;
    const tableOf = new Int32Array(slots.size / slotBytes(group)).fill(-1);
    const points = new Set<number>();
    for (let at = 0; at < terms.length; at += TERM_WORDS) points.add(terms[at] >> 1);
    const method = this.#cheapestMethod(bits, points.size, terms.length / TERM_WORDS);
    const entries = 1 << method.window_bits - 1;
    const room = Math.min(
      MAX_TABLE_BYTES / slotBytes(group),
      additionsPerSubmission(gpu, group) / 4,
    );
    const capacity = Math.min(points.size, Math.max(Math.floor(room / entries), this.termsPerRun));
    const table = this.allocate(capacity * entries);
    for (let at = 0; at < sums.length; tableOf.fill(-1)) {
      const [tables, runs] = [new SumList(), new SumList()];
      const hasRoom = (): boolean =>
        capacity === points.size || tables.length + sums[at + 1] <= capacity;
      for (; at < sums.length && hasRoom(); at += SUM_WORDS) {
        for (let i = sums[at]; i < sums[at] + sums[at + 1]; i++) {
          const [point, scalar] = [terms[i * TERM_WORDS], terms[i * TERM_WORDS + 1]];
          if (tableOf[point >> 1] < 0) {
            tableOf[point >> 1] = tables.length * entries;
            tables.add(signed(point >> 1)).end(tables.length * entries);
          }
          runs.add(signed(tableOf[point >> 1], point & 1), scalar);
        }
        runs.end(sums[at + 2]);
      }
      // Each table's one term is repeated for all its entries.
      for (let i = 1; i < tables.sums.length; i += SUM_WORDS) tables.sums[i] = entries;
      this.#dispatch(tables, { source: slots, destination: table }, { ...ADDING, tabulates: 1 });
      this.#dispatch(runs, { source: table, destination: slots }, method);
    }
  }

  /** Ends the graph. The scalars may be a contribution's secret, and nothing else on the device is. */
  wipeScalars(): void {
    this.#recorder.clear(this.scalars);
    this.#recorder.clear(this.#parts);
  }

  /** The window with the fewest additions, those that make the points' tables included. */
  #cheapestMethod(bits: number, points: number, terms: number): Method {
    const { gpu, group } = this.#kernels;
    const parts = bits > SHORT_BITS ? partsIn(group) : 1;
    const signedBits = parts > 1 ? partBits(group, parts) : bits + 1;
    const cost = ({ windows, window_bits }: Method): number =>
      windows * parts > MAX_ADDITIONS_PER_TERM
        ? Infinity
        : points * 2 ** (window_bits - 1) + terms * windows * parts;
    return Array.from({ length: gpu.profile.keys.windowBits }, (_, i): Method => (
      { windows: Math.ceil(signedBits / (i + 1)), window_bits: i + 1, parts }
    )).reduce((best, method) => cost(method) < cost(best) ? method : best);
  }

  #dispatch(list: SumList, slots: Slots, method: Method): void {
    if (list.length === 0) return;
    const [recorder, { gpu, group, sums }] = [this.#recorder, this.#kernels];
    const sorted = list.longestFirst();
    const bindings = {
      ...slots,
      runs: recorder.allocate(sorted),
      terms: recorder.allocate(new Uint32Array(list.terms)),
      parts: this.#parts,
      maps: this.#maps,
    };
    for (let first = 0, count; first < list.length; first += count) {
      const longest = sorted[first * SUM_WORDS + 1];
      const additions = method.windows * (method.window_bits + method.parts * longest);
      const most = Math.ceil(additionsPerSubmission(gpu, group) / additions);
      count = Math.min(list.length - first, most);
      const job = recorder.uniform(Sums.pack({ ...method, first, count }));
      const columns = Math.ceil(workgroupsForPoints(gpu.profile, group, count) / GRID_ROWS);
      recorder.dispatch(sums, { ...bindings, job }, [columns, GRID_ROWS]);
      recorder.split();
    }
  }
}
