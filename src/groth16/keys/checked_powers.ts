/** Multiplies a series of powers on the device, and has the host check that the results are powers too. */
import type { HostPoint } from "../../curves/host/host_group.ts";
import { DEVICE_ADVICE, GpuError } from "../../gpu/errors.ts";
import { joinBytes } from "../../io/sources.ts";
import type { GroupDevice } from "./device/group_device.ts";
import { type Progression, scaled } from "./device/scale.ts";
import type { PointRange, Ptau } from "./formats/ptau.ts";
import { sameBytes } from "./host/hash.ts";
import { type HostPairing, randomWeights } from "./host/points.ts";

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

export async function pointOf(
  host: HostPairing,
  range: PointRange,
  index: number,
): Promise<HostPoint> {
  return host[range.group.name].decode(await range.read(index, 1), range.nameOf(index));
}

/** Yields each batch once it has passed. `before` and `after` are τ without and with the secret. */
export async function* checkedMultiples(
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
