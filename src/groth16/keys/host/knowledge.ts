/**
 * A contributor's proof that it knows its secret x (Bowe, Gabizon and Miers, eprint 2017/1050): a
 * random s in G1 with x·s, and x·r for a point r of G2 that is hashed from those and the history.
 */
import type { HostPoint } from "../../../curves/host/host_group.ts";
import { hashOf } from "./hash.ts";
import type { HostPairing } from "./points.ts";
import { Sampler } from "./sampler.ts";

export interface Knowledge {
  readonly s: HostPoint;
  readonly sx: HostPoint;
  readonly rx: HostPoint;
}

/** Gives the hash of the history with s and x·s, and the point r that it leads to. */
export function challenge(
  { g1, g2 }: HostPairing,
  history: readonly Uint8Array[],
  { s, sx }: Omit<Knowledge, "rx">,
): { transcript: Uint8Array; r: HostPoint } {
  const transcript = hashOf(...history, g1.uncompressed(s), g1.uncompressed(sx));
  return { transcript, r: new Sampler(transcript).point(g2) };
}

export function proveKnowledge(
  host: HostPairing,
  history: readonly Uint8Array[],
  { secret, sampler }: { secret: bigint; sampler: Sampler },
): Knowledge & { transcript: Uint8Array } {
  const s = sampler.point(host.g1);
  const sx = host.g1.on.multiply(s, secret);
  const { transcript, r } = challenge(host, history, { s, sx });
  return { s, sx, rx: host.g2.on.multiply(r, secret), transcript };
}
