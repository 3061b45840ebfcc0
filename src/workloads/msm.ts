import {
  CURVE_NAMES,
  type CurveName,
  CURVES,
  GROUP_NAMES,
  type GroupName,
} from "../curves/curve.ts";
import { Msm } from "../curves/msm/msm.ts";
import { coordinatesOf } from "../curves/points.ts";
import { samplePoints, sampleScalars, sampleSum } from "../curves/sample.ts";
import { z } from "../deps/zod.ts";
import { within } from "../io/input_errors.ts";
import { timeRepeated, type Timing } from "./timing.ts";
import { pathKey, repeatKey, seedKey, type Workload, type WorkloadContext } from "./workload.ts";

const DEFAULT_SIZE = 1 << 16;
const MAX_FILE_BYTES = 2 ** 32;

const schema = z.strictObject({
  curve: z.enum(CURVE_NAMES).default("bn254").describe("The curve."),
  group: z.enum(GROUP_NAMES).default("g1").describe("The group."),
  points: pathKey("A file of points: plain little-endian coordinates, all zeros for infinity.")
    .optional(),
  scalars: pathKey("A file of 32-byte little-endian scalars, one for each point.").optional(),
  size: z.int().min(0).max(1 << 24).optional()
    .describe(
      `How many random points and scalars to use instead of files; by default ${DEFAULT_SIZE}.`,
    ),
  seed: seedKey(),
  repeat: repeatKey(),
  precompute: z.boolean().default(false)
    .describe("Keeps multiples of the bases: a longer set-up, for faster runs."),
  memory_mib: z.int().min(1).max(1 << 20).default(2048)
    .describe("The most device memory to hold, in MiB."),
}).refine(({ points, scalars }) => scalars === undefined || points !== undefined, {
  path: ["points"],
  message: "expected a file of points to go with the scalars",
}).refine(({ points, scalars }) => points === undefined || scalars !== undefined, {
  path: ["scalars"],
  message: "expected a file of scalars to go with the points",
}).refine(({ points, size }) => points === undefined || size === undefined, {
  path: ["size"],
  message: "expected either size or the files points and scalars, not both",
});

export type MsmConfig = z.infer<typeof schema>;

export interface MsmResult extends Timing {
  readonly curve: CurveName;
  readonly group: GroupName;
  readonly size: number;
  /** The sum's coordinates in file order, or `null` for infinity. */
  readonly point: readonly string[] | null;
  /** Compiling, and uploading, checking and precomputing the bases. */
  readonly setupSeconds: number;
  /** Whether the host found the same sum. It can tell only for random input. */
  readonly correct: boolean | null;
}

async function inputOf(
  config: MsmConfig,
  { files, progress }: WorkloadContext,
): Promise<{ points: Uint8Array; scalars: Uint8Array }> {
  const { points, scalars, size = DEFAULT_SIZE, seed } = config;
  if (points !== undefined && scalars !== undefined) {
    const read = (path: string): Promise<Uint8Array> => files.read(path, MAX_FILE_BYTES);
    return { points: await read(points), scalars: await read(scalars) };
  }
  progress.status(`making ${size} points`);
  const group = CURVES[config.curve][config.group];
  return { points: samplePoints(group, size, seed), scalars: sampleScalars(group.fr, size, seed) };
}

export const msm: Workload<MsmConfig, MsmResult> = {
  schema,
  async run(config, context): Promise<MsmResult> {
    const { curve, group, precompute, repeat, seed } = config;
    const { points, scalars } = await inputOf(config, context);
    context.progress.status("loading the bases");
    const startedAt = performance.now();
    const options = { curve, group, points, precompute, memoryBytes: config.memory_mib * 2 ** 20 };
    using bases = await within(config.points ?? "points", () => Msm.create(context.gpu, options));
    // Some drivers finish compiling a kernel at its first dispatch, which belongs to the set-up.
    await bases.run(new Uint8Array(32 * bases.size));
    const setupSeconds = (performance.now() - startedAt) / 1000;
    const [sum, timing] = await timeRepeated(
      { name: "MSM", repeat },
      context,
      () => within(config.scalars ?? "scalars", () => bases.run(scalars)),
    );
    const host = CURVES[curve][group];
    const correct = config.points === undefined
      ? String(sum) === String(coordinatesOf(host, sampleSum(host, scalars, seed)))
      : null;
    const point = sum?.map(String) ?? null;
    return { curve, group, size: bases.size, point, ...timing, setupSeconds, correct };
  },
};
