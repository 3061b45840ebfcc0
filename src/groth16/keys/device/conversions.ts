/** Records the way of points from a file's form into projective slots, and back. */
import { encodeIntegers } from "../../../curves/bytes.ts";
import type { Coordinate } from "../../../curves/curve.ts";
import { Import, importFactors } from "../../../curves/msm/bases_import.ts";
import { pointsPerWorkgroup, workgroupsForPoints } from "../../../curves/msm/group_shader.ts";
import { coordinateFrom, partsOf } from "../../../curves/points.ts";
import type { Recorder } from "../../../runtime/recorder.ts";
import type { Region } from "../../../runtime/region.ts";
import { type KeyKernels, Points } from "./kernels.ts";

/** An inversion is about 400 products, so shared by this many points it costs each about twelve. */
const POINTS_PER_INVERSION = 32;

/**
 * Checks `count` points and puts them in the first slots. Gives the region that takes them, in
 * Montgomery form as files have it, and the word that tells of a bad one.
 */
export function recordLoad(
  recorder: Recorder,
  { gpu, group, check, lift }: KeyKernels,
  { slots, count }: { slots: Region; count: number },
): { points: Region; fault: Region } {
  const [points, finite, fault] = [count * group.pointBytes, count * 4, 4]
    .map((size) => recorder.allocate(size));
  const factors = recorder.allocate(importFactors(gpu, group, "montgomery"));
  const workgroups = workgroupsForPoints(gpu.profile, group, count);
  const [checking, lifting] = [Import, Points].map((job) => recorder.uniform(job.pack({ count })));
  recorder.clear(fault);
  recorder.dispatch(check, { job: checking, factors, points, finite, fault }, workgroups);
  recorder.dispatch(lift, { job: lifting, points, finite, slots }, workgroups);
  return { points, fault };
}

/** What takes x and y from the kernels' curve and Montgomery form to `radix` times their value. */
function exportFactors({ group }: KeyKernels, radix: bigint): Uint8Array {
  const { Point: { Fp }, fq, degree, scale } = group;
  const u = coordinateFrom(scale);
  const lifted: Coordinate = coordinateFrom([radix % fq.modulus, 0n].slice(0, degree));
  const x = Fp.div(lifted, Fp.sqr(u));
  return encodeIntegers([x, Fp.div(x, u)].flatMap(partsOf), fq.bytes);
}

/** Gives the points of the first `count` slots as files have them, and if asked, as plain integers. */
export function recordStore(
  recorder: Recorder,
  kernels: KeyKernels,
  { slots, count, plain }: { slots: Region; count: number; plain: boolean },
): Region[] {
  const { gpu, group, toAffine, check } = kernels;
  const radices = [1n << BigInt(8 * group.fq.bytes), ...plain ? [1n] : []];
  const size = count * group.pointBytes;
  const points = recorder.allocate((1 + radices.length) * size);
  const lanes = pointsPerWorkgroup(gpu.profile, group);
  const workgroups = Math.ceil(count / lanes / POINTS_PER_INVERSION);
  const stride = workgroups * lanes;
  const job = recorder.uniform(Points.pack({ count, stride, each: Math.ceil(count / stride) }));
  const exponent = recorder.uniform(encodeIntegers([group.fq.modulus - 2n], group.fq.bytes));
  recorder.dispatch(toAffine, { job, exponent, slots, points }, workgroups);
  // Asked for images, the import kernel only multiplies by its factors, and touches neither of these.
  const [finite, fault] = [recorder.allocate(4), recorder.allocate(4)];
  return radices.map((radix, i) => {
    const job = recorder.uniform(Import.pack({ count, image_offset: (i + 1) * count }));
    const factors = recorder.allocate(exportFactors(kernels, radix));
    const workgroups = workgroupsForPoints(gpu.profile, group, count);
    recorder.dispatch(check, { job, factors, points, finite, fault }, workgroups);
    return points.slice((i + 1) * size, size);
  });
}
