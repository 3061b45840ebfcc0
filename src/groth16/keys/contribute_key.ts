/** A contribution to a key multiplies δ by a secret, and the points of C and H by its inverse. */
import { invert } from "../../deps/noble.ts";
import { DEVICE_ADVICE, GpuError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { checkOptions, required, rule, secret, table, TEXT, whole } from "../../gpu/options.ts";
import type { CallOptions } from "../../gpu/progress.ts";
import { joinBytes } from "../../io/sources.ts";
import {
  type InputFile,
  inputRule,
  type KeyProgress,
  named,
  type Step,
  stepsOf,
  writingRules,
} from "./call.ts";
import { openGroup } from "./device/open.ts";
import { scaled } from "./device/scale.ts";
import { type Beacon, type Labels, MAX_BEACON_BYTES } from "./formats/contributions.ts";
import { encodeHeader, type KeyFile, readKeyFile, SECTION } from "./formats/key_file.ts";
import { type OutputFile, SectionWriter } from "./formats/output.ts";
import { proveKnowledge } from "./host/knowledge.ts";
import { HostPairing, type HostPoints, randomWeights } from "./host/points.ts";
import { Sampler } from "./host/sampler.ts";
import {
  type Contribution,
  contributionOf,
  encodeUpdate,
  followHistory,
  MAX_EXPONENT,
  MIN_EXPONENT,
} from "./key_history.ts";

/** What {@linkcode contributeToKey} and {@linkcode applyBeacon} both take. */
export interface KeyUpdateOptions extends CallOptions<KeyProgress> {
  /** The key so far. */
  readonly zkey: InputFile;
  /** Takes the new key. */
  readonly output: OutputFile;
  /** Kept in the key for all to read, up to its 64th character. */
  readonly name?: string;
}

/** Options of {@linkcode contributeToKey}. */
export interface KeyContributionOptions extends KeyUpdateOptions {
  /** Any text. It is mixed with 64 bytes from the system's generator. */
  readonly entropy?: string;
}

/** Options of {@linkcode applyBeacon}. */
export interface BeaconOptions extends KeyUpdateOptions {
  /** A value that nobody could foresee when the other contributions were made. */
  readonly beacon: Beacon;
}

/** The result of a contribution to a key. */
export interface KeyContribution extends Contribution {
  /** The hash of the key as the set-up made it, which names the circuit and the powers of tau. */
  readonly circuitHash: Uint8Array;
}

const UNCHANGED = [SECTION.ic, SECTION.matrices, SECTION.a, SECTION.b1, SECTION.b2];

/** Whether each point of `after` is `factor` times that of `before`, by a random sum of each. */
function isMultiple(
  g1: HostPoints,
  [before, after]: readonly Uint8Array[],
  factor: bigint,
): boolean {
  const weights = randomWeights(before.length / g1.group.pointBytes);
  const expected = g1.on.multiply(g1.weightedSum(before, weights), factor);
  return g1.isReduced(after) && g1.on.equals(g1.weightedSum(after, weights), expected);
}

async function update(
  gpu: Gpu,
  key: KeyFile,
  { output, sampler, step, ...labels }: Labels & {
    output: OutputFile;
    sampler: Sampler;
    step: Step;
  },
): Promise<KeyContribution> {
  const { header, header: { curve, points }, circuitHash } = key;
  const host = new HostPairing(curve);
  const { g1, g2 } = host;
  const { hashed } = await followHistory(host, key, { step, verifying: false });
  const secret = sampler.element(curve.fr);
  const delta = g1.on.multiply(g1.decode(points.delta1, `${key.name}: δ in G1`), secret);
  const delta2 = g2.on.multiply(g2.decode(points.delta2, `${key.name}: δ in G2`), secret);
  const own = { delta, ...proveKnowledge(host, hashed, { secret, sampler }) };

  await step("compiling the kernels", 0, 1);
  using device = await openGroup(gpu, curve.g1, key.c.count + key.h.count);
  const writer = await SectionWriter.start(output, "zkey", SECTION.contributions);
  await writer.copy(SECTION.protocol, key.section(SECTION.protocol), step);
  const changed = { ...points, delta1: g1.stored(delta), delta2: g2.stored(delta2) };
  await writer.section(SECTION.header, encodeHeader({ ...header, points: changed }));
  for (const id of UNCHANGED) await writer.copy(id, key.section(id), step);
  const inverse = invert(secret, curve.fr.modulus);
  for (const name of ["c", "h"] as const) {
    const range = key[name];
    await writer.begin(SECTION[name], range.bytes.size);
    for await (const [{ stored }, batch] of scaled(device, range, { first: inverse, ratio: 1n })) {
      if (!isMultiple(g1, [batch.points, stored], inverse)) {
        throw new GpuError(
          `the contribution failed its check on the host, in section ${SECTION[name]}. Either a ` +
            `point of ${key.name} is not in the subgroup, or the device is at fault; ${DEVICE_ADVICE}`,
        );
      }
      await writer.write(stored);
      await step(`multiplying the ${name.toUpperCase()} points`, batch.end, range.count);
    }
  }
  const history = key.history.followedBy({ fields: encodeUpdate(host, own, "stored"), ...labels });
  await writer.section(SECTION.contributions, joinBytes([circuitHash, history]));
  return { ...contributionOf(encodeUpdate(host, own, "uncompressed"), labels), circuitHash };
}

/**
 * Adds a secret contribution to a key, as `snarkjs zkey contribute` does. Proofs under the new key
 * cannot be forged as long as one contributor's secret is gone. The host checks each batch of points
 * before it is written.
 *
 * @param gpu The device that multiplies the points.
 * @param options The key, the file to write, and the contributor's name and entropy.
 * @throws {InputError} when the key is damaged, or has a point that is not on the curve.
 * @throws {GpuError} when the device's results fail their check.
 */
export async function contributeToKey(
  gpu: Gpu,
  options: KeyContributionOptions,
): Promise<KeyContribution> {
  options = checkOptions(options, {
    ...writingRules(),
    zkey: inputRule(),
    name: TEXT,
    entropy: secret(TEXT),
  });
  const { output, name } = options;
  const step = stepsOf(options);
  const key = await readKeyFile(named(options.zkey, "the .zkey"));
  using sampler = Sampler.secret(options.entropy);
  return await update(gpu, key, { output, sampler, step, name });
}

/**
 * Adds the contribution that follows from a public value. It writes the same bytes as
 * `snarkjs zkey beacon`. A beacon has no secret, so it alone does not make a key safe.
 *
 * @param gpu The device that multiplies the points.
 * @param options The key, the file to write, and the beacon.
 * @throws {InputError} when the beacon is out of range, or the key is damaged.
 * @throws {GpuError} when the device's results fail their check.
 */
export async function applyBeacon(gpu: Gpu, options: BeaconOptions): Promise<KeyContribution> {
  const isValue = (value: unknown): boolean =>
    value instanceof Uint8Array && value.length > 0 && value.length <= MAX_BEACON_BYTES;
  const BEACON = table<Beacon>({
    hash: required(rule(`a Uint8Array of 1 to ${MAX_BEACON_BYTES} bytes`, isValue)),
    exponent: required(whole(MIN_EXPONENT, MAX_EXPONENT)),
  });
  options = checkOptions(options, {
    ...writingRules(),
    zkey: inputRule(),
    name: TEXT,
    beacon: required(BEACON),
  });
  const { output, name, beacon } = options;
  const step = stepsOf(options);
  const key = await readKeyFile(named(options.zkey, "the .zkey"));
  const sampler = await Sampler.ofBeacon(beacon, step);
  return await update(gpu, key, { output, sampler, step, name, beacon });
}
