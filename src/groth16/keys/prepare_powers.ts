import { slicesOf } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { checkOptions } from "../../gpu/options.ts";
import type { CallOptions } from "../../gpu/progress.ts";
import { MAX_VARIABLES } from "../formats/zkey.ts";
import {
  type InputFile,
  inputRule,
  type KeyProgress,
  named,
  stepsOf,
  writingRules,
} from "./call.ts";
import { lagrangeBases } from "./device/lagrange.ts";
import { openGroup } from "./device/open.ts";
import { type OutputFile, PIECE_BYTES, SectionWriter } from "./formats/output.ts";
import { CONTRIBUTIONS, POWERS, powersHeader, Ptau, SERIES, TO_LAGRANGE } from "./formats/ptau.ts";

/** Options of {@linkcode preparePowersOfTau}. */
export interface PrepareOptions extends CallOptions<KeyProgress> {
  /** The ceremony's last file, of power 26 or less. */
  readonly ptau: InputFile;
  /** Takes the prepared file. */
  readonly output: OutputFile;
}

/**
 * Adds the Lagrange bases that {@linkcode setupKey} needs, with the same bytes as
 * `snarkjs powersoftau prepare phase2`. The host holds one basis at a time.
 *
 * @param gpu The device that transforms the points.
 * @param options The file to read, and the one to write.
 * @throws {InputError} when the file is damaged or too large, or has a point that is not on the curve.
 * @throws {OutOfMemoryError} when the host cannot hold a basis.
 */
export async function preparePowersOfTau(gpu: Gpu, options: PrepareOptions): Promise<void> {
  options = checkOptions(options, { ...writingRules(), ptau: inputRule() });
  const step = stepsOf(options);
  const ptau = await Ptau.open(named(options.ptau, "the .ptau"));
  const { curve, power } = ptau;
  const limit = Math.log2(MAX_VARIABLES);
  if (power > limit) {
    throw ptau.refusal(
      `its power is ${power}, and Kiln prepares up to ${limit}. Use snarkjs for it`,
    );
  }
  const ranges = await Promise.all(SERIES.map((series) => ptau.powers(series)));
  const contributions = await ptau.contributions();
  const transformed = SERIES.slice(0, -1);
  const writer = await SectionWriter.start(
    options.output,
    "ptau",
    CONTRIBUTIONS + transformed.length,
  );
  await writer.section(1, powersHeader(curve, power));
  for (const [i, series] of SERIES.entries()) {
    await writer.copy(POWERS[series], ranges[i].bytes, step);
  }
  await writer.copy(CONTRIBUTIONS, contributions, step);

  for (const [i, series] of transformed.entries()) {
    const { group, count } = ranges[i];
    // The H points need a basis of twice the domain, for which τ has one power too few.
    const top = count + count % 2;
    await step("compiling the kernels", 0, 1);
    using device = await openGroup(gpu, group, power * 2 ** power * (group === curve.g1 ? 4 : 1));
    await writer.begin(POWERS[series] + TO_LAGRANGE, (2 * top - 1) * group.pointBytes);
    let [smallest, largest] = [1, Math.min(top, device.pointsPerBatch)];
    for (; largest <= top; smallest = largest *= 2) {
      const powers = await ptau.powers(series, Math.min(largest, count));
      const stage = `transforming ${series}, up to ${largest} points`;
      const bases = await lagrangeBases(device, powers, { smallest, largest, stage, step });
      for (const { first, count } of slicesOf(bases.length, PIECE_BYTES)) {
        await writer.write(bases.subarray(first, first + count));
      }
    }
  }
}
