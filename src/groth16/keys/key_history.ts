/** A key's contributions, each of which multiplies δ by a secret and proves that it knew it. */
import type { HostPoint } from "../../curves/host/host_group.ts";
import { InputError } from "../../gpu/errors.ts";
import { within } from "../../io/input_errors.ts";
import { joinBytes } from "../../io/sources.ts";
import type { Step } from "./call.ts";
import { type Beacon, type Entry, HASH_BYTES, type Labels } from "./formats/contributions.ts";
import type { KeyFile } from "./formats/key_file.ts";
import { hashOf, sameBytes } from "./host/hash.ts";
import { challenge, type Knowledge } from "./host/knowledge.ts";
import type { HostPairing } from "./host/points.ts";
import { Sampler } from "./host/sampler.ts";

export const [MIN_EXPONENT, MAX_EXPONENT] = [10, 63];

/** One step in the history of a key. */
export interface Contribution {
  /** What its maker was shown, and can look for here. It has 64 bytes. */
  readonly hash: Uint8Array;
  /** Whatever its maker chose. Nothing vouches for it. */
  readonly name?: string;
  /** Present if it was made from a beacon, and so has no secret. */
  readonly beacon?: Beacon;
}

export interface Update extends Knowledge {
  /** In G1, with this contribution. */
  readonly delta: HostPoint;
  readonly transcript: Uint8Array;
}

/** As a file has it, or as it is hashed. */
export function encodeUpdate(
  { g1, g2 }: HostPairing,
  { delta, s, sx, rx, transcript }: Update,
  form: "stored" | "uncompressed",
): Uint8Array {
  return joinBytes([...[delta, s, sx].map((point) => g1[form](point)), g2[form](rx), transcript]);
}

function decodeUpdate({ g1, g2 }: HostPairing, { fields }: Entry): Update {
  const size = g1.group.pointBytes;
  const [delta, s, sx] = ["δ", "first point of G1", "second point of G1"]
    .map((name, i) => g1.decode(fields.subarray(i * size, (i + 1) * size), `its ${name}`));
  const rx = g2.decode(fields.subarray(3 * size, -HASH_BYTES), "its point of G2");
  return { delta, s, sx, rx, transcript: fields.subarray(-HASH_BYTES) };
}

async function requireFromBeacon(
  { g1, curve }: HostPairing,
  { s, sx, beacon }: Update & { beacon: Beacon },
  step: Step,
): Promise<void> {
  if (beacon.exponent > MAX_EXPONENT) {
    throw new InputError(
      `its beacon's exponent is ${beacon.exponent}; the limit is ${MAX_EXPONENT}`,
    );
  }
  const sampler = await Sampler.ofBeacon(beacon, step);
  const [secret, expected] = [sampler.element(curve.fr), sampler.point(g1)];
  if (g1.on.equals(s, expected) && g1.on.equals(sx, g1.on.multiply(s, secret))) return;
  throw new InputError("it does not follow from its beacon");
}

export interface KeyHistory {
  readonly contributions: readonly Contribution[];
  /** What the transcript of the next contribution starts with. */
  readonly hashed: readonly Uint8Array[];
  /** In G1, after them all. */
  readonly delta: HostPoint;
}

export function contributionOf(hashed: Uint8Array, { name, beacon }: Labels): Contribution {
  return { hash: hashOf(hashed), ...name && { name }, ...beacon && { beacon } };
}

/** With `verifying`, it also throws an {@linkcode InputError} for one that does not follow from the last. */
export async function followHistory(
  host: HostPairing,
  key: KeyFile,
  { step, verifying }: { step: Step; verifying: boolean },
): Promise<KeyHistory> {
  const { entries } = key.history;
  const [contributions, hashed]: [Contribution[], Uint8Array[]] = [[], [key.circuitHash]];
  let delta = host.g1.generator;
  for (const [index, entry] of entries.entries()) {
    await step("reading the contributions", index, entries.length);
    await within(`${key.name}: contribution ${index + 1}`, async () => {
      const update = decodeUpdate(host, entry);
      if (verifying) {
        const { transcript, r } = challenge(host, hashed, update);
        if (!sameBytes(transcript, update.transcript)) {
          throw new InputError("its transcript is not the hash of what came before it");
        }
        if (!host.sameRatio([update.s, update.sx], [r, update.rx])) {
          throw new InputError("it does not prove that its maker knew its secret");
        }
        if (!host.sameRatio([delta, update.delta], [r, update.rx])) {
          throw new InputError("its δ is not the one before it times its secret");
        }
        if (entry.beacon) await requireFromBeacon(host, { ...update, beacon: entry.beacon }, step);
      }
      hashed.push(encodeUpdate(host, update, "uncompressed"));
      contributions.push(contributionOf(hashed.at(-1)!, entry));
      delta = update.delta;
    });
  }
  return { contributions, hashed, delta };
}
