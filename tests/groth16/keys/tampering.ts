/** Keys that differ from an honest one in each of their parts. The key must end with a beacon. */
import { type CurveName, CURVES } from "../../../src/curves/curve.ts";
import { packSections, unpackSections } from "../setup/files.ts";
import { generatorTimes } from "../setup/fixed_base.ts";

/** Each with the start of what Kiln says of it. */
export function tamperedKeys(
  honest: Uint8Array,
  curve: CurveName,
): [reason: string, key: Uint8Array][] {
  const { g1, g2 } = CURVES[curve];
  const [one, two] = [g1.pointBytes, g2.pointBytes];
  const [inG1, inG2] = [g1, g2].map((group) => generatorTimes(group, 1)([77n]));
  const edited = (id: number, edit: (section: Uint8Array) => unknown) => {
    const key = honest.slice();
    edit(unpackSections(key).get(id)!);
    return key;
  };
  const replaced = (id: number, at: number, bytes: Uint8Array) =>
    edited(id, (section) => section.subarray(at).set(bytes));
  const flipped = (id: number, at: number) => edited(id, (section) => section.subarray(at)[0] ^= 1);
  const swapped = (id: number) =>
    edited(
      id,
      (section) => section.set([...section.subarray(one, 2 * one), ...section.subarray(0, one)]),
    );
  const shortened = (id: number) =>
    packSections(
      "zkey",
      [...unpackSections(honest)].map((
        [own, bytes],
      ) => [own, own === id ? bytes.subarray(one) : bytes]),
    );
  const first = 64 + 4;
  return [
    ["its point alpha1", replaced(2, -3 * one - 3 * two, inG1)],
    ["its point beta1", replaced(2, -2 * one - 3 * two, inG1)],
    ["its point beta2", replaced(2, -one - 3 * two, inG2)],
    ["its point gamma2", replaced(2, -one - 2 * two, inG2)],
    ["its δ is not", replaced(2, -one - two, inG1)],
    ["its δ is not", replaced(2, -two, inG2)],
    ["the verifier's points (section 3)", replaced(3, one, inG1)],
    ["the matrices (section 4)", flipped(4, 4 + 12)],
    ["the A points (section 5)", replaced(5, -one, inG1)],
    ["the B points in G1 (section 6)", replaced(6, 0, inG1)],
    ["the B points in G2 (section 7)", replaced(7, two, inG2)],
    ["the C points (section 8)", replaced(8, -one, inG1)],
    ["the C points (section 8)", swapped(8)],
    ["point 1 of section 8 is not on the curve", flipped(8, one)],
    ["section 8 (C points) should hold", shortened(8)],
    ["the H points (section 9)", replaced(9, -one, inG1)],
    ["the H points (section 9)", swapped(9)],
    ["contribution 1: its transcript", flipped(10, 0)],
    ["contribution 1: its δ is not", replaced(10, first, inG1)],
    ["contribution 1: its transcript", replaced(10, first + one, inG1)],
    ["contribution 1: it does not prove", replaced(10, first + 3 * one, inG2)],
    ["contribution 2: it does not follow from its beacon", flipped(10, -1)],
  ];
}
