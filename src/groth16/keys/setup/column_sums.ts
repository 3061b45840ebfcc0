/** For each wire, the sum over its column of coefficient times the row's point of a Lagrange basis. */
import { hostMemory, type Step } from "../call.ts";
import type { GroupDevice } from "../device/group_device.ts";
import { copyPoint } from "../formats/points.ts";
import type { PointRange } from "../formats/ptau.ts";
import { planBlock } from "./block_plan.ts";
import { type Matrices, SHORT_TERM_WORDS } from "./matrices.ts";

export interface Columns {
  readonly stage: string;
  /** The basis for each matrix whose terms count. */
  readonly bases: ReadonlyMap<number, PointRange>;
}

/** Fills the start of `points` with the point of each row. Rows are in order of their constraints. */
async function gatherRows(
  bases: Columns["bases"],
  rows: readonly number[],
  points: Uint8Array,
): Promise<void> {
  const [first, last] = [rows[0] >> 2, rows.at(-1)! >> 2];
  for (const [matrix, basis] of bases) {
    const copy = copyPoint(basis.group, await basis.read(first, last - first + 1), points);
    rows.forEach((row, i) => row % 4 === matrix && copy((row >> 2) - first, i));
  }
}

/**
 * Goes through the constraints in blocks, so that only a short range of each basis is read at a time.
 * The sums wait on the host between the blocks that add to them.
 */
export async function columnSums(
  device: GroupDevice,
  matrices: Matrices,
  { stage, bases, step }: Columns & { step: Step },
): Promise<Uint8Array> {
  const { group, group: { pointBytes } } = device;
  const sums = hostMemory(matrices.wires * pointBytes, stage);
  const [begun, wanted] = [new Uint8Array(matrices.wires), [...bases.keys()]];
  const total = wanted.reduce((sum, matrix) => sum + matrices.counts[matrix], 0);
  let [done, finishLast] = [0, (): Promise<void> => Promise.resolve()];
  for (const block of matrices.blocks(wanted, device.pointsPerBatch)) {
    await step(stage, done, total);
    done += block.length / SHORT_TERM_WORDS;
    const planned = planBlock(block, matrices.coefficients, begun);
    if (!planned) continue;
    const { plan, rows, carried, wires, scalars } = planned;
    const points = new Uint8Array(plan.inputs * pointBytes);
    await gatherRows(bases, rows, points);
    await device.prepare(plan);
    // All of the above overlaps the block before, whose sums are needed from here on.
    await finishLast();
    const carry = copyPoint(group, sums, points);
    carried.forEach((wire, i) => carry(wire, rows.length + i));
    const nameOf = (index: number): string =>
      bases.get(rows[index] % 4)?.nameOf(rows[index] >> 2) ?? "a sum from the device";
    const running = await device.start({ plan, points, scalars, nameOf });
    finishLast = async (): Promise<void> => {
      const keep = copyPoint(group, (await running.wait()).stored, sums);
      wires.forEach((wire, i) => keep(i, wire));
    };
  }
  await finishLast();
  return sums;
}
