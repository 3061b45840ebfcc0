/**
 * The Montgomery reduction that both kinds of product make.
 *
 * It clears the low columns one by one. All but the last two just take the column's low digit d off,
 * and add d·J to the next columns, where J ≡ 2^−w modulo p. That has as many limb products as
 * Montgomery's step, but half the chain of dependent instructions from digit to digit. The last two
 * steps are Montgomery's, and keep the result as small as his.
 */
import { invert } from "../../deps/noble.ts";
import { range } from "./field.ts";
import { type LimbField, limbsOf } from "./limbs.ts";

/** A step of the reduction adds its digit times these limbs, from this column on. */
export interface ReductionStep {
  readonly isJump: boolean;
  readonly column: number;
  readonly limbs: readonly number[];
}

export function reductionSteps(field: LimbField): ReductionStep[] {
  const { limbs, limbBits, modulus } = field;
  const inverse = invert(1n << BigInt(limbBits), modulus);
  const jump = limbsOf(field, 2n * inverse > modulus ? inverse - modulus : inverse);
  const p = limbsOf(field, modulus);
  return range(limbs).map((i) =>
    i < limbs - 2
      ? { isJump: true, column: i + 1, limbs: jump }
      : { isJump: false, column: i, limbs: p }
  );
}

/** −1/p modulo 2^w: a column times this is the digit of Montgomery's step. */
export function digitFactor({ modulus, limbBits }: LimbField): number {
  const unit = 1n << BigInt(limbBits);
  return Number(unit - invert(modulus, unit));
}
