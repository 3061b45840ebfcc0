/** A contribution to powers of tau multiplies τ, α and β by three secrets, and so point i by τ^i. */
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
import { checkedMultiples, pointOf } from "./checked_powers.ts";
import { converted } from "./device/convert.ts";
import { openGroup } from "./device/open.ts";
import { HASH_BYTES, powersEntryBytes, readHistory } from "./formats/contributions.ts";
import { type OutputFile, SectionWriter } from "./formats/output.ts";
import { compressed, uncompressed } from "./formats/points.ts";
import { CONTRIBUTIONS, PointRange, POWERS, powersHeader, Ptau, SERIES } from "./formats/ptau.ts";
import { Hash } from "./host/hash.ts";
import { proveKnowledge } from "./host/knowledge.ts";
import { HostPairing } from "./host/points.ts";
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
