/**
 * An LRU cache of verification keys, so that a key's subgroup checks and pairing precomputation are
 * done once.
 */
import { PairingCheck, type VerifierPoints } from "./pairing_check.ts";

/** The cache's capacity in points, about 32 MiB. A key with more is not cached. */
const MAX_POINTS = 1 << 16;
/** The precomputed Miller-loop lines of γ and δ take as much memory as this many points. */
const POINTS_FOR_LINES = 256;

/** The least recently used comes first. */
const known = new Map<string, { check: PairingCheck; weight: number }>();
let knownWeight = 0;

/**
 * The cache key holds every coordinate. The caller's object cannot serve, since it may be mutated,
 * and a hash could collide.
 */
function identityOf({ curve, alpha, beta, gamma, delta, ic }: VerifierPoints): string {
  const points = [alpha, beta, gamma, delta, ...ic];
  return `${curve.name};${points.map((point) => point?.map((x) => x.toString(16))).join(";")}`;
}

/**
 * The check for a key, from the cache if it is there. `validate` is called only on a miss, and
 * throws to refuse the key.
 */
export function checkUnder(key: VerifierPoints, validate: () => void): PairingCheck {
  const weight = key.ic.length + POINTS_FOR_LINES;
  const prepare = (): PairingCheck => (validate(), new PairingCheck(key));
  if (weight > MAX_POINTS) return prepare();
  const identity = identityOf(key);
  const entry = known.get(identity) ?? { check: prepare(), weight };
  if (!known.delete(identity)) knownWeight += weight;
  known.set(identity, entry);
  for (const [oldest, { weight }] of known) {
    if (knownWeight <= MAX_POINTS) break;
    known.delete(oldest);
    knownWeight -= weight;
  }
  return entry.check;
}
