/** A ceremony's hashes and beacons as people read and type them. */
import { bytesToHex as hexOf, hexToBytes } from "../../deps/noble_hashes.ts";
import { InputError } from "../../gpu/errors.ts";
import { type Beacon, MAX_BEACON_BYTES } from "./formats/contributions.ts";
import { type Contribution, MAX_EXPONENT, MIN_EXPONENT } from "./key_history.ts";

export { hexOf };

/** Four rows of four words, as snarkjs shows a hash, so that the two can be compared by eye. */
export function describeHash(title: string, hash: Uint8Array): string {
  const rows = hexOf(hash).match(/.{32}/g)!.map((row) => `\t\t${row.match(/.{8}/g)!.join(" ")}`);
  return [`${title}:`, ...rows].join("\n");
}

/** A name is quoted, since its maker could otherwise pass it off as further lines of the list. */
export function describeContributions(contributions: readonly Contribution[]): string[] {
  return contributions.map(({ hash, name, beacon }, i) => {
    const labels = [
      `Contribution ${i + 1}`,
      ...name ? [JSON.stringify(name)] : [],
      ...beacon ? [`beacon ${hexOf(beacon.hash)} hashed 2^${beacon.exponent} times`] : [],
    ];
    return describeHash(labels.join(", "), hash);
  });
}

/** From a value in hexadecimal, and the exponent of the number of times that it is hashed. */
export function beaconOf(value: string, exponent: string | number): Beacon {
  const digits = /^(?:0x)?((?:[\da-f]{2})+)$/i.exec(value)?.[1];
  if (!digits || digits.length > 2 * MAX_BEACON_BYTES) {
    throw new InputError(
      `the beacon must be 1 to ${MAX_BEACON_BYTES} bytes in hexadecimal, of two digits each`,
    );
  }
  const times = /^\d+$/.test(String(exponent)) ? Number(exponent) : 0;
  if (times >= MIN_EXPONENT && times <= MAX_EXPONENT) {
    return { hash: hexToBytes(digits), exponent: times };
  }
  throw new InputError(
    `the beacon's exponent must be a whole number from ${MIN_EXPONENT} to ${MAX_EXPONENT}, found "${exponent}"`,
  );
}
