/** A contribution to powers of tau multiplies τ, α and β by three secrets, and so point i by τ^i. */
import type { HostPoint } from "../../curves/host/host_group.ts";
import { DEVICE_ADVICE, GpuError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { checkOptions, secret, TEXT } from "../../gpu/options.ts";
import type { CallOptions } from "../../gpu/progress.ts";
import { within } from "../../io/input_errors.ts";
import { joinBytes, partOf } from "../../io/sources.ts";
import {
  type InputFile,
  inputRule,
  type KeyProgress,
  named,
  stepsOf,
  writingRules,
} from "./call.ts";
import { converted } from "./device/convert.ts";
import type { GroupDevice } from "./device/group_device.ts";
import { openGroup } from "./device/open.ts";
import { type Progression, scaled } from "./device/scale.ts";
import { HASH_BYTES, powersEntryBytes, readHistory } from "./formats/contributions.ts";
import { type OutputFile, SectionWriter } from "./formats/output.ts";
import { compressed, uncompressed } from "./formats/points.ts";
import { CONTRIBUTIONS, PointRange, POWERS, powersHeader, Ptau, SERIES } from "./formats/ptau.ts";
import { Hash, sameBytes } from "./host/hash.ts";
import { proveKnowledge } from "./host/knowledge.ts";
import { HostPairing, randomWeights } from "./host/points.ts";
import { Sampler } from "./host/sampler.ts";
import { firstChallenge } from "./new_powers.ts";

/** Options of {@linkcode contributeToPowersOfTau}. */
export interface PowersContributionOptions extends CallOptions<KeyProgress> {
  /** The file so far. If it has been prepared, the new one must be prepared again. */
  readonly ptau: InputFile;
  /** Takes the new file. */
  readonly output: OutputFile;
  /** Kept in the file for all to read, up to its 64th character. */
  readonly name?: string;
  /** Any text. It is mixed with 64 bytes from the system's generator. */
  readonly entropy?: string;
}

/** The result of a contribution to powers of tau. Each hash has 64 bytes. */
export interface PowersContribution {
  /** The hash of the response, which its maker can look for when the file is verified. */
  readonly hash: Uint8Array;
  /** The hash that the next contribution answers. */
  readonly challenge: Uint8Array;
}

/** τ in G1 and in G2. */
type Tau = Readonly<Record<"g1" | "g2", HostPoint>>;

/** Whether each point is τ times the one before it, by a pairing of two random sums. */
function isProgression(
  host: HostPairing,
  { name, pointBytes }: PointRange["group"],
  [points, tau]: [Uint8Array, Tau],
): boolean {
  const weights = randomWeights(points.length / pointBytes - 1);
  if (!host[name].isReduced(points)) return false;
  if (weights.length === 0) return true;
  const [lower, upper] = [points, points.subarray(pointBytes)].map((each) =>
    host[name].weightedSum(each, weights)
  );
  return name === "g1"
    ? host.sameRatio([lower, upper], [host.g2.generator, tau.g2])
    : host.sameRatio([host.g1.generator, tau.g1], [lower, upper]);
}

async function pointOf(host: HostPairing, range: PointRange, index: number): Promise<HostPoint> {
  return host[range.group.name].decode(await range.read(index, 1), range.nameOf(index));
}

/** Multiplies a series, and yields each batch of it once the host has checked that. */
async function* checkedMultiples(
  device: GroupDevice,
  range: PointRange,
  { ptau, host, before, after, ...factors }: Progression & {
    ptau: Ptau;
    host: HostPairing;
    before: Tau;
    after: Tau;
  },
): AsyncGenerator<{ stored: Uint8Array; plain: Uint8Array; end: number }> {
  const { group, group: { pointBytes } } = range;
  const own = host[group.name];
  const first = own.stored(own.on.multiply(await pointOf(host, range, 0), factors.first));
  // The last point of the batch before ties each batch to the first point.
  let [lastIn, lastOut]: Uint8Array[] = [new Uint8Array(), new Uint8Array()];
  for await (
    const [results, { points, end }] of scaled(device, range, { ...factors, plain: true })
  ) {
    const startsRight = lastOut.length > 0 ||
      sameBytes(results.stored.subarray(0, pointBytes), first);
    if (
      !startsRight || !isProgression(host, group, [joinBytes([lastOut, results.stored]), after])
    ) {
      throw isProgression(host, group, [joinBytes([lastIn, points]), before])
        ? new GpuError(
          `the contribution failed its check on the host, so the device is at fault; ${DEVICE_ADVICE}`,
        )
        : ptau.refusal(
          "its points are not powers of one τ. `snarkjs powersoftau verify` says more",
        );
    }
    [lastIn, lastOut] = [points, results.stored].map((bytes) => bytes.subarray(-pointBytes));
    yield { ...results, end };
  }
}

/**
 * Adds a secret contribution to a ceremony, as `snarkjs powersoftau contribute` does. The host checks
 * each batch of points before it is written.
 *
 * @param gpu The device that multiplies the points.
 * @param options The file so far, the file to write, and the contributor's name and entropy.
 * @throws {InputError} when the file is damaged, or was cut from a larger one.
 * @throws {GpuError} when the device's results fail their check.
 */
export async function contributeToPowersOfTau(
  gpu: Gpu,
  options: PowersContributionOptions,
): Promise<PowersContribution> {
  options = checkOptions(options, {
    ...writingRules(),
    ptau: inputRule(),
    name: TEXT,
    entropy: secret(TEXT),
  });
  const [{ output, name }, step] = [options, stepsOf(options)];
  const ptau = await Ptau.open(named(options.ptau, "the .ptau"));
  const { curve, power } = ptau;
  if (ptau.reduced) {
    throw ptau.refusal("it was cut from a larger file. Contribute to the whole one");
  }
  const ranges = await Promise.all(SERIES.map((series) => ptau.powers(series)));
  const list = await ptau.contributions();
  const history = await within(ptau.source.name, () => readHistory(list, powersEntryBytes(curve)));
  const challenge = history.entries.at(-1)?.fields.subarray(-HASH_BYTES) ??
    await firstChallenge(curve, power, step);

  const host = new HostPairing(curve);
  const { g1, g2 } = host;
  using sampler = Sampler.secret(options.entropy);
  const secrets = [0, 1, 2].map(() => sampler.element(curve.fr));
  const proofs = secrets.map((secret, i) =>
    proveKnowledge(host, [Uint8Array.of(i), challenge], { secret, sampler })
  );
  const publicKey = (form: "stored" | "uncompressed"): Uint8Array =>
    joinBytes([
      ...proofs.flatMap(({ s, sx }) => [g1[form](s), g1[form](sx)]),
      ...proofs.map(({ rx }) => g2[form](rx)),
    ]);
  const [tau, alpha, beta] = secrets;
  const before = { g1: await pointOf(host, ranges[0], 1), g2: await pointOf(host, ranges[1], 1) };
  const after = { g1: g1.on.multiply(before.g1, tau), g2: g2.on.multiply(before.g2, tau) };

  await step("compiling the kernels", 0, 1);
  using inG1 = await openGroup(gpu, curve.g1, 4 * 2 ** power);
  using inG2 = await openGroup(gpu, curve.g2, 2 ** power);
  const devices = { g1: inG1, g2: inG2 };
  const writer = await SectionWriter.start(output, "ptau", CONTRIBUTIONS);
  await writer.section(1, powersHeader(curve, power));
  const [response, written] = [new Hash().update(challenge), [] as PointRange[]];
  for (const [i, first] of [1n, 1n, alpha, beta, beta].entries()) {
    const { group, bytes: { size }, count } = ranges[i];
    await writer.begin(POWERS[SERIES[i]], size);
    const bytes = partOf(
      { size: Infinity, read: (at, length) => output.read(at, length) },
      writer.size,
      size,
    );
    written.push(new PointRange(group, bytes, (index) => `point ${index} of the new ${SERIES[i]}`));
    const job = { first, ratio: tau, ptau, host, before, after };
    for await (
      const { stored, plain, end } of checkedMultiples(devices[group.name], ranges[i], job)
    ) {
      response.update(compressed(group, uncompressed(group, plain)));
      await writer.write(stored);
      await step(`multiplying ${SERIES[i]}`, end, count);
    }
  }
  const state = response.state();
  const hash = response.update(publicKey("uncompressed")).digest();

  // The next challenge starts with the response's hash, so the points must be read a second time.
  const next = new Hash().update(hash);
  for (const [i, range] of written.entries()) {
    for await (const { hashed, end } of converted(devices[range.group.name], range)) {
      next.update(hashed);
      await step(`hashing ${SERIES[i]}`, end, range.count);
    }
  }
  const nextChallenge = next.digest();
  const totals = [g1.stored(after.g1), g2.stored(after.g2)];
  for (const range of written.slice(2)) totals.push(await range.read(0, 1));
  const fields = joinBytes([...totals, publicKey("stored"), state, nextChallenge]);
  await writer.section(CONTRIBUTIONS, history.followedBy({ fields, name }));
  return { hash, challenge: nextChallenge };
}
