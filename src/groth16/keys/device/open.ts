/** Compiles a group's kernels, and tests them on the device before their first result. */
import { decodeIntegers, encodeIntegers, SCALAR_BYTES } from "../../../curves/bytes.ts";
import type { Group } from "../../../curves/curve.ts";
import { onSoundField } from "../../../curves/fallback.ts";
import { unrolls } from "../../../curves/msm/kernels.ts";
import { coordinatesOf, encodePoints } from "../../../curves/points.ts";
import { sampleScalars } from "../../../curves/sample.ts";
import type { Gpu } from "../../../gpu/gpu.ts";
import { expectAnswer, selfTest } from "../../../gpu/selftest.ts";
import { joinBytes } from "../../../io/sources.ts";
import { storedPoint } from "../formats/points.ts";
import { GroupDevice } from "./group_device.ts";
import { compileKeyKernels, type KeyKernels } from "./kernels.ts";
import { sparsePlan } from "./sparse_plan.ts";
import { signed, SumList } from "./sum_list.ts";

/** From this many multiplications on, the work repays kernels that take longer to compile. */
export const LONG_WORK = 1 << 16;

/** Sums of multiples of the generator G, with scalars that are chosen to make 3G, infinity and −G. */
async function testSums(kernels: KeyKernels): Promise<void> {
  const { group, group: { Point: { BASE, ZERO, Fn }, fr } } = kernels;
  const [k] = decodeIntegers(sampleScalars(fr, 1, 1), SCALAR_BYTES);
  const scalars = [k, Fn.create(3n * k + 2n), 5n, 1n];
  const [bases, columns] = [new SumList(), new SumList()];
  const inputs = [BASE, BASE.double(), ZERO];
  bases.add(signed(0)).add(signed(1)).add(signed(2)).end(0);
  bases.add(signed(0, true)).end(1);
  columns.add(signed(0), 0).add(signed(1), 1).add(signed(1, true), 2).end(0);
  columns.add(signed(0), 0).add(signed(0, true), 0).end(1);
  columns.add(signed(1), 3).end(2);
  const plan = sparsePlan({ inputs: inputs.length, bases, columns, bits: [256, 256, 3, 1] });
  const store = (points: typeof inputs): Uint8Array =>
    joinBytes(points.map((point) => storedPoint(group, coordinatesOf(group, point))));

  using device = new GroupDevice(kernels);
  const { stored, plain } = await device.run({
    plan: { ...plan, plain: true },
    points: store(inputs),
    scalars: encodeIntegers(scalars, SCALAR_BYTES),
    nameOf: (index) => `multiple ${index} of the generator`,
  });
  const expected = [BASE.double().add(BASE), ZERO, BASE.negate()];
  expectAnswer("the sums' bytes", stored, store(expected));
  expectAnswer("their plain bytes", plain, encodePoints(group, expected));
}

/** `multiplications` is about how many products by long scalars are to come. */
export function openGroup(gpu: Gpu, group: Group, multiplications: number): Promise<GroupDevice> {
  return onSoundField(gpu, async (gpu) => {
    const isLong = multiplications >= LONG_WORK && unrolls(gpu.profile, group);
    const size = isLong ? "unrolled" : "ordinary";
    const kernels = await compileKeyKernels(gpu, group, size);
    const family = { name: `${group.title} key-making`, variant: size };
    await selfTest(gpu, family, () => testSums(kernels));
    return new GroupDevice(kernels);
  });
}
