/** The keys that were last verified under, so that their points are checked and prepared once. */
import { PairingCheck, type VerifierPoints } from "./pairing_check.ts";

/** About 32 MiB. A key with more points than this is not kept. */
const MAX_POINTS = 1 << 16;
/** The lines of γ and δ take as much room as this many points. */
const POINTS_FOR_LINES = 256;

/** The least recently used comes first. */
const known = new Map<string, { check: PairingCheck; weight: number }>();
let knownWeight = 0;

/** Every coordinate in full: a caller may change its object, and a hash would need trusting. */
function identityOf({ curve, alpha, beta, gamma, delta, ic }: VerifierPoints): string {
  const points = [alpha, beta, gamma, delta, ...ic];
  return `${curve.name};${points.map((point) => point?.map((x) => x.toString(16))).join(";")}`;
}

/** `validate` is called for a key that is not known, and throws if it must not become so. */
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
