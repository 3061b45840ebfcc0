/** Applications ask for a curve only to end snarkjs's threads. Kiln has none to end. */
import { type Curve as KilnCurve, CURVES } from "../../src/curves/curve.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { curveInJson, curveOfOrder, SNARKJS_NAMES } from "../../src/groth16/formats/curve_names.ts";
import { refuse } from "./absent.ts";
import type { Curve, Curves } from "./types.ts";

const ARITHMETIC = "Fr F1 F2 F6 F12 G1 G2 Gt pairing pairingEq prepareG1 prepareG2 millerLoop " +
  "finalExponentiation array2buffer buffer2array";

function standIn({ name, fq, fr }: KilnCurve): Curve {
  // Keys stay on the device: many applications clean up after every proof.
  const terminate = (): Promise<void> => Promise.resolve();
  const curve = { name: SNARKJS_NAMES[name], q: fq.modulus, r: fr.modulus, terminate };
  for (const member of ARITHMETIC.split(" ")) {
    Object.defineProperty(curve, member, { get: () => refuse(`a curve's ${member}`) });
  }
  return curve;
}

/**
 * For `globalThis.curve_bn128.terminate()`. ffjavascript keeps its real curve there and claims the
 * name when it loads, so a name that is taken is left alone.
 */
export function offerGlobalCurves(): void {
  for (const curve of Object.values(CURVES)) {
    const name = `curve_${SNARKJS_NAMES[curve.name]}`;
    if (!(name in globalThis)) Reflect.set(globalThis, name, standIn(curve));
  }
}

function curveOfBase(modulus: bigint): KilnCurve {
  const curve = Object.values(CURVES).find(({ fq }) => fq.modulus === modulus);
  if (curve) return curve;
  throw new InputError("the field is not the base field of BN254 or BLS12-381");
}

export const curves: Curves = {
  getCurveFromName: (name) => Promise.resolve(name).then(curveInJson).then(standIn),
  getCurveFromQ: (q) => Promise.resolve(q).then(BigInt).then(curveOfBase).then(standIn),
  getCurveFromR: (r) => Promise.resolve(r).then(BigInt).then(curveOfOrder).then(standIn),
};
