/**
 * Generates Montgomery products.
 *
 * WGSL has no wide multiplication, so exact 32-bit columns would allow only 13-bit limbs. Estimating the
 * high part of each column in f32 (see column_bounds.ts) allows 24, for under a third as many limb
 * products, each done once by the integer unit and once by the float unit.
 *
 * Whatever may wrap is a u32, because Metal leaves signed overflow undefined. A value is signed only
 * to be shifted right or converted to a float.
 */
import { invert } from "../../deps/noble.ts";
import { carriedBounds, estimableRuns } from "../column_bounds.ts";
import { type Field, limbsOf, range } from "./field.ts";

/** One product of two limbs: modulo 2^32, divided by 2^w as a float, and its largest magnitude. */
interface Term {
  /** Which pair of operands it comes from. The reduction, m·p, counts as one more. */
  readonly pair: number;
  readonly exact: string;
  readonly estimate: string;
  readonly magnitude: number;
}

/** The columns of Σ a·b + m·p, each cut into runs. A low column ends with its term in p's limb 0. */
function columnsOf(field: Field, pairs: number): Term[][][] {
  const { limbs, limbBits } = field;
  const [bounds, p] = [carriedBounds(field), limbsOf(field, field.modulus)];
  let carry = 0;
  return range(2 * limbs - 1).map((column) => {
    const indices = range(limbs).map((i) => [i, column - i]).filter(([, j]) => j >= 0 && j < limbs);
    const products = range(pairs).flatMap((pair) =>
      indices.map(([i, j]) => ({
        pair,
        exact: `a${pair}_${i}*b${pair}_${j}`,
        estimate: `x${pair}_${i}*y${pair}_${j}`,
        magnitude: bounds[i] * bounds[j],
      }))
    );
    const terms = products.concat(indices.map(([i, j]) => ({
      pair: pairs,
      exact: `m${i}*p${j}`,
      estimate: `n${i}*q${j}`,
      magnitude: 2 ** (limbBits - 1) * Math.abs(p[j]),
    })));
    const runs = estimableRuns(terms, { limbBits, carry });
    carry = terms.reduce((sum, { magnitude }) => sum + magnitude, carry) / 2 ** limbBits + 1;
    return runs;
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
  const columns = columnsOf(field, pairs);
  const lines: string[] = [];
  /** The latest partial sum of each column, and of each run of each column. */
  const sums = new Map<string, string>();
  function extend(key: string, addends: string[]): string {
    if (addends.length > 0) {
      const earlier = sums.has(key) ? [sums.get(key)] : [];
      sums.set(key, `t${lines.length}`);
      lines.push(`let t${lines.length} = ${[...addends, ...earlier].join("+")};`);
    }
    return sums.get(key)!;
  }
  const from = (pair: number, terms: Term[]): Term[] => terms.filter((term) => term.pair === pair);
  const addExact = (k: number, terms: Term[]): string => extend(`${k}`, terms.map((t) => t.exact));
  const addEstimates = (k: number, pair: number): string[] =>
    columns[k].map((run, i) => extend(`${k} ${i}`, from(pair, run).map((t) => t.estimate)));

  // Each phase needs only two rows of limbs at a time, which keeps them in registers.
  for (const pair of range(pairs)) {
    const [a, b] = [`a${pair}`, `b${pair}`];
    for (const i of range(limbs)) {
      lines.push(`let ${a}_${i} = u32(${a}.l${i}); let ${b}_${i} = u32(${b}.l${i});`);
    }
    columns.forEach((runs, k) => addExact(k, from(pair, runs.flat())));
    for (const i of range(limbs)) {
      lines.push(
        `let x${pair}_${i} = f32(${a}.l${i}) * ${2 ** -w}f; let y${pair}_${i} = f32(${b}.l${i});`,
      );
    }
    columns.forEach((_, k) => addEstimates(k, pair));
  }

  limbsOf(field, modulus).forEach((limb, j) => {
    lines.push(`let p${j} = ${limb >>> 0}u; let q${j} = ${limb / 2 ** w}f;`);
  });
  const unit = 1n << BigInt(w);
  // Shifted to the top of the word, so that one arithmetic shift leaves a balanced digit.
  const negativeInverse = Number(unit - invert(modulus, unit)) << 32 - w >>> 0;
  columns.forEach((runs, k) => {
    const terms = from(pairs, runs.flat());
    // A low column becomes a multiple of 2^w. A high one is rounded to the nearest multiple.
    const last = k < limbs ? terms.pop()!.exact : `${2 ** (w - 1)}u`;
    const sum = addExact(k, terms);
    lines.push(`let s${k} = ${sum}${k > 0 ? ` + c${k - 1}` : ""};`);
    if (k < limbs) {
      lines.push(
        `let d${k} = i32(s${k} * ${negativeInverse}u) >> ${32 - w};`,
        `let m${k} = u32(d${k}); let n${k} = f32(d${k});`,
      );
    }
    const estimates = addEstimates(k, pairs).map((estimate) => `i32(${estimate})`);
    lines.push(
      `let h${k} = u32(${estimates.join(" + ")});`,
      `let c${k} = h${k} + u32(i32(s${k} + ${last} - (h${k} << ${w})) >> ${w});`,
    );
  });
  const parameters = range(pairs).map((pair) => `a${pair}: ${type}, b${pair}: ${type}`);
  const result = range(limbs - 1).map((i) => `i32(s${limbs + i} - (c${limbs + i} << ${w}))`);
  lines.push(`return ${type}(${result.join(", ")}, i32(c${2 * limbs - 2}));`);
  return `fn ${name}(${parameters.join(", ")}) -> ${type} {\n  ${lines.join("\n  ")}\n}`;
}
