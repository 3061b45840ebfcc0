/** How snarkjs's files say which curve they are for. */
import { type Curve, type CurveName, CURVES } from "../../curves/curve.ts";
import { InputError } from "../../gpu/errors.ts";

export const SNARKJS_NAMES = { "bn254": "bn128", "bls12-381": "bls12381" } as const;

const SPELLINGS = new Map<string, CurveName>([
  ["bn128", "bn254"],
  ["bn254", "bn254"],
  ["altbn128", "bn254"],
  ["bls12381", "bls12-381"],
]);

export function curveInJson(name: unknown): Curve {
  const known = typeof name === "string" && SPELLINGS.get(name.toLowerCase().replace(/[-_ ]/g, ""));
  if (known) return CURVES[known];
  throw new InputError('curve: expected "bn128" or "bls12381"');
}

export function curveOfOrder(order: bigint | undefined): Curve {
  const curve = Object.values(CURVES).find(({ fr }) => fr.modulus === order);
  if (curve) return curve;
  throw new InputError("the field is not the scalar field of BN254 or BLS12-381");
}
