/** Records the checking and conversion of uploaded points, and the making of their multiples. */
import importCode from "../../../shaders/curves/msm/bases_import.wgsl" with { type: "text" };
import multiplesCode from "../../../shaders/curves/msm/bases_multiples.wgsl" with { type: "text" };
import { slicesOf } from "../../gpu/buffer.ts";
import { InputError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import type { Shader, ShaderConstants } from "../../gpu/shader.ts";
import { defineStruct } from "../../gpu/struct.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import type { Table } from "../../runtime/table.ts";
import { encodeIntegers } from "../bytes.ts";
import type { Coordinate, Group } from "../curve.ts";
import { fieldFor } from "../field/limbs.ts";
import { coordinateFrom, partsOf } from "../points.ts";
import { endomorphismOf, imageFactors } from "./endomorphism.ts";
import { type CodeSize, groupShaders, workgroupsForPoints } from "./group_shader.ts";
import { additionsPerSubmission, type MsmLayout } from "./layout.ts";

/** How coordinates are written: as they are, or times 2^(8·bytes) as in a zkey. */
export type PointForm = "plain" | "montgomery";

/** As many bases as one MSM pass takes. */
export interface Slice {
  readonly group: Group;
  /** The index of its first base in the whole set. */
  readonly first: number;
  readonly count: number;
  readonly layout: MsmLayout;
  /** The bases and then their images, for each of the layout's copies. */
  readonly points: Table;
  /** One word for each base: 0 for infinity, otherwise 1. */
  readonly finite: Region;
}

/** Some of a slice's bases that have been uploaded, and the buffer in which they are worked on. */
export interface Upload {
  readonly slice: Slice;
  /** The index of the first in the slice. */
  readonly firstInSlice: number;
  readonly count: number;
  readonly points: Region;
  /** The index of the first in `points`, and how far it is from a point to its next image or copy. */
  readonly first: number;
  readonly stride: number;
}

export const Import = defineStruct("Import", {
  origin: "u32",
  first: "u32",
  first_finite: "u32",
  count: "u32",
  image_offset: "u32",
  conjugates: "u32",
});
const Multiples = defineStruct("Multiples", {
  first: "u32",
  first_finite: "u32",
  count: "u32",
  copies: "u32",
  stride: "u32",
  doublings: "u32",
});

/** Throws for the first bad point that the import kernel has left in its `fault`. */
export function requireValidPoints(fault: ArrayBuffer, nameOf: (index: number) => string): void {
  const [word] = new Uint32Array(fault);
  if (word === 0) return;
  const cause = ~word & 1 ? "is not on the curve" : "has a coordinate outside the field";
  throw new InputError(`${nameOf(~word >>> 1)} ${cause}`);
}

/** The most doublings of a base, and its inversion, counted in additions. */
const ADDITIONS_PER_BASE = 256;
/** Bounds the memory of the denominators. */
export const MAX_BASES_AT_ONCE = 1 << 13;

/** The working memory that making the multiples of `count` bases takes. */
export function denominatorBytes({ pointBytes }: Group, count: number, copies: number): number {
  return Math.min(count, MAX_BASES_AT_ONCE) * (copies - 1) * pointBytes / 2;
}

/** What x and y are multiplied by on their way in, and the constant of the curve that they land on. */
export function importFactors({ profile }: Gpu, group: Group, form: PointForm): Uint8Array {
  const { Point: { Fp }, scale, b3, degree } = group;
  const { modulus, radix, bytes } = fieldFor(profile, group.fq);
  const lift = (value: bigint): Coordinate =>
    coordinateFrom([value % modulus, 0n].slice(0, degree));
  const given = form === "plain" ? 1n : 1n << BigInt(8 * bytes);
  const u = coordinateFrom(scale);
  const x = Fp.mul(Fp.sqr(u), lift(radix * radix / given));
  const b = Fp.div(Fp.mul(coordinateFrom(b3.map(BigInt)), lift(radix)), lift(3n));
  return encodeIntegers([x, Fp.mul(x, u), b].flatMap(partsOf), bytes);
}

function compileStage(
  gpu: Gpu,
  group: Group,
  { stage, code, job, size, constants }: {
    stage: string;
    size: CodeSize;
    code: string;
    job: Shader;
    constants?: ShaderConstants;
  },
): Promise<Kernel> {
  const includes = [...groupShaders(gpu.profile, group, size), job];
  return gpu.compile({ name: `bases_${stage}.wgsl`, code, includes }, {
    label: `${group.title}: ${stage}`,
    constants: { WORKGROUP: gpu.profile.msm.workgroupSize, ...constants },
  });
}

export function compileImport(gpu: Gpu, group: Group): Promise<Kernel> {
  return compileStage(gpu, group, {
    stage: "import",
    code: importCode,
    job: Import.shader,
    size: "compact",
  });
}

/** Checks and converts the points, and then makes the layout's copies and images of them. */
export async function recordImport(
  recorder: Recorder,
  upload: Upload,
  { form, fault }: { form: PointForm; fault: Region },
): Promise<void> {
  const { slice: { group, first: origin, finite, layout }, points, count, stride } = upload;
  const kernel = await compileImport(recorder.gpu, group);
  const multiply = (factors: Region, fields: Parameters<typeof Import.pack>[0]): void => {
    const job = recorder.uniform(Import.pack({ count, ...fields }));
    const workgroups = workgroupsForPoints(recorder.gpu.profile, group, count);
    recorder.dispatch(kernel, { job, factors, points, finite, fault }, workgroups);
  };
  const checking = { origin, first: upload.first, first_finite: upload.firstInSlice };
  multiply(recorder.allocate(importFactors(recorder.gpu, group, form)), checking);
  if (layout.copies > 1) await recordMultiples(recorder, upload);

  const map = endomorphismOf(group, layout.parts);
  if (!map) return;
  const { modulus, radix, bytes } = fieldFor(recorder.gpu.profile, group.fq);
  const parts = imageFactors(group, map).flatMap(partsOf).map((part) => part * radix % modulus);
  const factors = recorder.allocate(encodeIntegers(parts, bytes));
  for (let image = 0; image < layout.copies * layout.parts; image++) {
    if ((image + 1) % layout.parts === 0) continue;
    const first = upload.first + image * stride;
    multiply(factors, { first, image_offset: stride, conjugates: Number(map.conjugates) });
  }
}

async function recordMultiples(
  recorder: Recorder,
  { slice: { group, layout, finite }, points, first, firstInSlice, count, stride }: Upload,
): Promise<void> {
  const { fq } = group;
  const kernel = await compileStage(recorder.gpu, group, {
    stage: "multiples",
    code: multiplesCode,
    job: Multiples.shader,
    size: "ordinary",
    constants: { FQ_BITS: fq.bits },
  });
  const exponent = recorder.uniform(encodeIntegers([fq.modulus - 2n], fq.bytes));
  const most = Math.floor(additionsPerSubmission(recorder.gpu, group) / ADDITIONS_PER_BASE);
  const denominators = recorder.allocate(denominatorBytes(group, count, layout.copies));
  for (const part of slicesOf(count, Math.min(most, MAX_BASES_AT_ONCE))) {
    const job = recorder.uniform(Multiples.pack({
      first: first + part.first,
      first_finite: firstInSlice + part.first,
      count: part.count,
      copies: layout.copies,
      stride: layout.parts * stride,
      doublings: layout.windows * layout.windowBits,
    }));
    recorder.split();
    recorder.dispatch(
      kernel,
      { job, exponent, points, finite, denominators },
      workgroupsForPoints(recorder.gpu.profile, group, part.count),
    );
  }
}
