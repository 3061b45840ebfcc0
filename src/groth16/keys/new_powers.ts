/** The start of a ceremony, where τ, α and β are 1 and so every point is its group's generator. */
import { type Curve, CURVE_NAMES, type CurveName, CURVES, type Group } from "../../curves/curve.ts";
import { type Coordinates, coordinatesOf } from "../../curves/points.ts";
import { slicesOf } from "../../gpu/buffer.ts";
import { among, checkOptions, required, whole } from "../../gpu/options.ts";
import type { CallOptions } from "../../gpu/progress.ts";
import { joinBytes } from "../../io/sources.ts";
import { type KeyProgress, type Step, stepsOf, writingRules } from "./call.ts";
import { type OutputFile, SectionWriter, wordBytes } from "./formats/output.ts";
import { storedPoint, uncompressedPoint } from "./formats/points.ts";
import {
  CONTRIBUTIONS,
  groupOf,
  lengthOf,
  MAX_POWER,
  POWERS,
  powersHeader,
  SERIES,
} from "./formats/ptau.ts";
import { Hash, hashOf } from "./host/hash.ts";

/** Options of {@linkcode newPowersOfTau}. */
export interface NewPowersOptions extends CallOptions<KeyProgress> {
  /** The curve. */
  readonly curve: CurveName;
  /** From 1 to 28. The file serves circuits with under 2^`power` constraints and public signals. */
  readonly power: number;
  /** Takes the file. */
  readonly output: OutputFile;
}

const POINTS_AT_ONCE = 1 << 14;

async function* generators(
  group: Group,
  total: number,
  { encode, stage, step }: {
    encode: (group: Group, point: Coordinates) => Uint8Array;
    stage: string;
    step: Step;
  },
): AsyncGenerator<Uint8Array> {
  const one = encode(group, coordinatesOf(group, group.Point.BASE));
  const many = joinBytes(Array<Uint8Array>(Math.min(total, POINTS_AT_ONCE)).fill(one));
  for (const { first, count } of slicesOf(total, POINTS_AT_ONCE)) {
    await step(stage, first, total);
    yield many.subarray(0, count * one.length);
  }
}

/** The hash that a ceremony's first contribution answers. */
export async function firstChallenge(curve: Curve, power: number, step: Step): Promise<Uint8Array> {
  const hash = new Hash().update(hashOf());
  for (const series of SERIES) {
    const how = { encode: uncompressedPoint, stage: `hashing ${series}`, step };
    for await (const bytes of generators(groupOf(curve, series), lengthOf(series, power), how)) {
      hash.update(bytes);
    }
  }
  return hash.digest();
}

/**
 * Starts a ceremony, with the same bytes as `snarkjs powersoftau new`. It needs no device.
 *
 * @param options The curve, the size and the file to write.
 * @returns The hash, of 64 bytes, that the first contribution answers.
 * @throws {InputError} when an option is out of range.
 */
export async function newPowersOfTau(
  options: NewPowersOptions,
): Promise<{ challenge: Uint8Array }> {
  const own = { curve: required(among(...CURVE_NAMES)), power: required(whole(1, MAX_POWER)) };
  options = checkOptions(options, { ...writingRules(), ...own });
  const [curve, { power }, step] = [CURVES[options.curve], options, stepsOf(options)];
  const writer = await SectionWriter.start(options.output, "ptau", CONTRIBUTIONS);
  await writer.section(1, powersHeader(curve, power));
  for (const series of SERIES) {
    const [group, total] = [groupOf(curve, series), lengthOf(series, power)];
    await writer.begin(POWERS[series], total * group.pointBytes);
    const how = { encode: storedPoint, stage: `writing ${series}`, step };
    for await (const bytes of generators(group, total, how)) await writer.write(bytes);
  }
  await writer.section(CONTRIBUTIONS, wordBytes(0));
  return { challenge: await firstChallenge(curve, power, step) };
}
