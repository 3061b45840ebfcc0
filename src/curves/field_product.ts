/**
 * Generates Montgomery products, column by column.
 *
 * WGSL has no wide multiplication, so exact i32 columns would allow only 13-bit limbs. Estimating the
 * high part of each column in f32 (see column_bounds.ts) allows 24, for under a third as many limb
 * products, each done once by the integer unit and once by the float unit.
 */
import { invert } from "../deps/noble.ts";
import { carriedBounds, estimableRuns } from "./column_bounds.ts";
import { type Field, limbsOf } from "./field.ts";

/** One product of two limbs: modulo 2^32, divided by 2^w as a float, and its largest magnitude. */
interface Term {
  readonly exact: string;
  readonly estimate: string;
  readonly magnitude: number;
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

/** The terms of each column of Σ a·b + m·p. The last term of a low column is the one with p's limb 0. */
function columnsOf(field: Field, pairs: number): Term[][] {
  const { limbs, limbBits } = field;
  const [bounds, p] = [carriedBounds(field), limbsOf(field, field.modulus)];
  return range(2 * limbs - 1).map((column) => {
    const indices = range(limbs).map((i) => [i, column - i]).filter(([, j]) => j >= 0 && j < limbs);
    const products = range(pairs).flatMap((pair) =>
      indices.map(([i, j]) => ({
        exact: `a${pair}.l${i}*b${pair}.l${j}`,
        estimate: `x${pair}_${i}*y${pair}_${j}`,
        magnitude: bounds[i] * bounds[j],
      }))
    );
    const reduction = indices.map(([i, j]) => ({
      exact: `m${i}*${p[j]}`,
      estimate: `n${i}*${p[j] / 2 ** limbBits}f`,
      magnitude: 2 ** (limbBits - 1) * Math.abs(p[j]),
    }));
    return [...products, ...reduction];
  });
}

/**
 * A function of `pairs` pairs of carried elements that returns (Σ a·b + m·p) / R, with one reduction
 * for the whole sum. The digits of m are balanced, so the result is within p/2 + |Σ a·b| / R of zero.
 * It is carried.
 */
export function productFunction(
  field: Field,
  { name, type, pairs }: { name: string; type: string; pairs: number },
): string {
  const { limbs, limbBits: w, modulus } = field;
  const unit = 1n << BigInt(w);
  // Shifted to the top of the word, so that one arithmetic shift leaves a balanced digit.
  const negativeInverse = Number(unit - invert(modulus, unit)) << 32 - w;
  const lines = range(pairs).flatMap((pair) =>
    range(limbs).map((i) =>
      `let x${pair}_${i} = f32(a${pair}.l${i}) * ${2 ** -w}f; ` +
      `let y${pair}_${i} = f32(b${pair}.l${i});`
    )
  );
  let carry = 0;
  columnsOf(field, pairs).forEach((terms, k) => {
    const low = k < limbs;
    const known = (low ? terms.slice(0, -1) : terms).map(({ exact }) => exact);
    lines.push(`let s${k} = ${[...known, ...k > 0 ? [`c${k - 1}`] : []].join(" + ")};`);
    if (low) {
      lines.push(`let m${k} = (s${k} * ${negativeInverse}) >> ${32 - w}; let n${k} = f32(m${k});`);
    }
    const runs = estimableRuns(terms, { limbBits: w, carry })
      .map((run) => `i32(${run.map(({ estimate }) => estimate).join(" + ")})`);
    // A low column becomes a multiple of 2^w. A high one is rounded to the nearest multiple.
    const rest = low ? terms[terms.length - 1].exact : 2 ** (w - 1);
    lines.push(
      `let h${k} = ${runs.join(" + ")};`,
      `let c${k} = h${k} + ((s${k} + ${rest} - (h${k} << ${w})) >> ${w});`,
    );
    carry = terms.reduce((sum, { magnitude }) => sum + magnitude, carry) / 2 ** w + 1;
  });
  const parameters = range(pairs).map((pair) => `a${pair}: ${type}, b${pair}: ${type}`);
  const result = range(limbs - 1).map((i) => `s${limbs + i} - (c${limbs + i} << ${w})`);
  lines.push(`return ${type}(${result.join(", ")}, c${2 * limbs - 2});`);
  return `fn ${name}(${parameters.join(", ")}) -> ${type} {\n  ${lines.join("\n  ")}\n}`;
}
