/**
 * Generates Montgomery products in 32-bit integers, which is all that the WGSL standard has.
 *
 * With no wide multiplication, exact 32-bit columns would allow only 13-bit limbs. Estimating the
 * high part of each column in f32 (see ../column_bounds.ts) allows 24, for under a third as many
 * limb products, each done once by the integer unit and once by the float unit.
 *
 * Whatever may wrap is a u32, because Metal leaves signed overflow undefined. A value is signed
 * only to be shifted right or converted to a float.
 *
 * AMD's GPUs multiply unsigned 24-bit numbers four times as fast as any others. With `mul24`, a
 * limb a is held as a' = a + 2^23, and a·b ≡ a'·b' − 2^23·(a + b) modulo 2^32. A column's limbs
 * have consecutive indices, so two running totals of them correct all its terms.
 *
 * 13-bit limbs would also take twice as long to compile. Karatsuba in Fq2 is left to the 64-bit
 * products: here a·b + c·d takes one reduction, so its sums cost nearly all that it saves.
 */
import { estimableRuns } from "../column_bounds.ts";
import { range } from "./field.ts";
import { carriedBounds, elementOf, limbAt, type LimbField } from "./limbs.ts";
import { digitFactor, reductionSteps } from "./reduction.ts";

const OFFSET = 2 ** 23;

/** One product of two limbs: modulo 2^32, divided by 2^w as a float, and its largest magnitude. */
interface Term {
  /** Which pair of operands it comes from. The reduction counts as one more. */
  readonly pair: number;
  /** The index of its left factor: a limb, or a digit of the reduction. */
  readonly row: number;
  readonly exact: string;
  readonly estimate: string;
  readonly magnitude: number;
  /** In the reduction, the right factor. */
  readonly constant?: number;
}

/** The columns of Σ a·b and of its reduction, each cut into runs. */
function columnsOf(field: LimbField, pairs: number): Term[][][] {
  const { limbs, limbBits } = field;
  const bounds = carriedBounds(field);
  const columns: Term[][] = range(2 * limbs - 1).map(() => []);
  for (const pair of range(pairs)) {
    bounds.forEach((left, i) =>
      bounds.forEach((right, j) =>
        columns[i + j].push({
          pair,
          row: i,
          exact: `a${pair}_${i}*b${pair}_${j}`,
          estimate: `x${pair}_${i}*y${pair}_${j}`,
          magnitude: left * right,
        })
      )
    );
  }
  reductionSteps(field).forEach(({ isJump, column, limbs }, i) =>
    limbs.forEach((constant, j) =>
      columns[column + j].push({
        pair: pairs,
        row: i,
        exact: `m${i}*${isJump ? "j" : "p"}${j}`,
        estimate: `n${i}*${isJump ? "k" : "q"}${j}`,
        magnitude: 2 ** (limbBits - 1) * Math.abs(constant),
        constant,
      })
    )
  );
  let carry = 0;
  return columns.map((terms) => {
    // A run of the reduction's terms alone takes no register until its column's turn.
    const cut = field.rowByRow ? terms.filter(({ pair }) => pair < pairs).length : undefined;
    const runs = estimableRuns(terms, { limbBits, carry, cut });
    carry = terms.reduce((sum, { magnitude }) => sum + magnitude, carry) / 2 ** limbBits + 1;
    return runs;
  });
}

/** How one pair is multiplied, exactly or in floats. */
interface Phase {
  left(index: number): void;
  right(index: number): void;
  /** Adds a column's terms: those of one row, or all. */
  add(column: number, row?: number): void;
}

/** The statements of a product, written one phase after another. */
class ProductWriter {
  readonly lines: string[] = [];
  readonly #field: LimbField;
  readonly #offset: number;
  readonly #columns: Term[][][];
  /** The latest partial sum of each column, and of each run of each column. */
  readonly #sums = new Map<string, string>();

  constructor(field: LimbField, pairs: number) {
    this.#field = field;
    this.#offset = field.mul24 ? OFFSET : 0;
    this.#columns = columnsOf(field, pairs);
  }

  multiplyExactly(pair: number): void {
    const [a, b] = [`a${pair}`, `b${pair}`];
    const limb = (element: string, i: number): string => limbAt(this.#field, element, i);
    for (const i of range(this.#field.limbs)) {
      this.#addToTotal(pair, i, `u32(${limb(a, i)}) + u32(${limb(b, i)})`);
    }
    this.#columns.forEach((runs, k) =>
      this.#extend(`${k}`, this.#corrections(termsOf(pair, runs.flat())))
    );
    this.#multiply({
      left: (i) => this.#let(`${a}_${i}`, this.#unsigned(limb(a, i))),
      right: (j) => this.#let(`${b}_${j}`, this.#unsigned(limb(b, j))),
      add: (k, row) =>
        this.#extend(`${k}`, termsOf(pair, this.#columns[k].flat(), row).map(({ exact }) => exact)),
    });
  }

  estimate(pair: number): void {
    const field = this.#field;
    const float = (element: string, i: number): string =>
      `f32(${limbAt(field, element + pair, i)})`;
    this.#multiply({
      left: (i) => this.#let(`x${pair}_${i}`, `${float("a", i)} * ${2 ** -field.limbBits}f`),
      right: (j) => this.#let(`y${pair}_${j}`, float("b", j)),
      add: (k, row) => this.#addEstimates(k, pair, row),
    });
  }

  /** Leaves column k's low 32 bits in s_k, and its carry in c_k. */
  reduce(pair: number): void {
    const { limbBits: w } = this.#field;
    const steps = reductionSteps(this.#field);
    this.#declareConstants(steps[0].limbs, "j", "k");
    this.#declareConstants(steps.at(-1)!.limbs, "p", "q");
    this.#columns.forEach((runs, k) => {
      const step = steps.at(k);
      const known = termsOf(pair, runs.flat()).filter(({ row }) => row < k);
      this.#extend(`${k}`, [...known.map(({ exact }) => exact), ...this.#corrections(known)]);
      this.#let(`s${k}`, `${this.#sums.get(`${k}`)}${k > 0 ? ` + c${k - 1}` : ""}`);
      if (step) {
        // Shifted to the top of the word, so that one arithmetic shift leaves a balanced digit.
        const factor = (step.isJump ? 1 : digitFactor(this.#field)) << 32 - w >>> 0;
        this.#let(`d${k}`, `i32(s${k} * ${factor}u) >> ${32 - w}`);
        this.#let(`m${k}`, this.#unsigned(`d${k}`));
        this.#let(`n${k}`, `f32(d${k})`);
        this.#addToTotal(pair, k, `m${k}`);
      }
      // Montgomery's step makes its column a multiple of 2^w. Any other is rounded to the nearest.
      const last = step?.isJump === false
        ? `u32(d${k})*${step.limbs[0] >>> 0}u`
        : `${2 ** (w - 1)}u`;
      const estimates = this.#addEstimates(k, pair).map((estimate) => `i32(${estimate})`);
      this.#let(`h${k}`, `u32(${estimates.join(" + ")})`);
      this.#let(`c${k}`, `h${k} + u32(i32(s${k} + ${last} - (h${k} << ${w})) >> ${w})`);
    });
  }

  /** Declares the factors and adds up their products, a row at a time or else a column at a time. */
  #multiply({ left, right, add }: Phase): void {
    const { limbs, rowByRow } = this.#field;
    for (const i of range(limbs)) {
      if (!rowByRow) left(i);
      right(i);
    }
    for (const row of rowByRow ? range(limbs) : [undefined]) {
      if (row !== undefined) left(row);
      this.#columns.forEach((_, k) => add(k, row));
    }
  }

  #declareConstants(limbs: readonly number[], exact: string, estimate: string): void {
    limbs.forEach((limb, j) => {
      this.#let(`${exact}${j}`, `${limb + this.#offset >>> 0}u`);
      this.#let(`${estimate}${j}`, `${limb / 2 ** this.#field.limbBits}f`);
    });
  }

  #let(name: string, value: string): void {
    this.lines.push(`let ${name} = ${value};`);
  }

  /** The mask changes nothing, but tells the compiler which multiplication will do. */
  #unsigned(limb: string): string {
    return this.#offset ? `(u32(${limb}) + ${this.#offset}u) & 0xffffffu` : `u32(${limb})`;
  }

  /** Keeps the total of a pair's factors up to each row. An offset in them changes no correction. */
  #addToTotal(pair: number, row: number, factors: string): void {
    if (this.#offset) {
      this.#let(`w${pair}_${row}`, row > 0 ? `w${pair}_${row - 1} + ${factors}` : factors);
    }
  }

  /** What takes the offsets out of the sum of these terms again. */
  #corrections(terms: readonly Term[]): string[] {
    if (!this.#offset || terms.length === 0) return [];
    const [{ pair, row: first }, { row: last }] = [terms[0], terms.at(-1)!];
    const variables = `w${pair}_${last}${first > 0 ? ` - w${pair}_${first - 1}` : ""}`;
    const constants = terms.reduce((sum, { constant = 0 }) => sum + constant, 0);
    return [`(${variables} + ${constants >>> 0}u)*${2 ** 32 - OFFSET}u`];
  }

  #addEstimates(k: number, pair: number, row?: number): string[] {
    return this.#columns[k].map((run, i) =>
      this.#extend(`${k} ${i}`, termsOf(pair, run, row).map(({ estimate }) => estimate))
    );
  }

  /** The newest digit's term goes last, so that the rest of the sum need not wait for it. */
  #extend(key: string, addends: readonly string[]): string {
    if (addends.length > 0) {
      const earlier = this.#sums.has(key) ? [this.#sums.get(key)] : [];
      this.#sums.set(key, `t${this.lines.length}`);
      this.#let(`t${this.lines.length}`, [...earlier, ...addends].join("+"));
    }
    return this.#sums.get(key)!;
  }
}

function termsOf(pair: number, terms: readonly Term[], row?: number): Term[] {
  return terms.filter((term) => term.pair === pair && term.row === (row ?? term.row));
}

/**
 * A function of `pairs` pairs of carried elements that returns (Σ a·b + m·p) / R, with one reduction
 * for the whole sum. The digits of m are balanced, so the result is within p/2 + |Σ a·b| / R of zero,
 * and a millionth of p. It is carried.
 */
export function portableProduct(
  field: LimbField,
  { name, type, pairs }: { name: string; type: string; pairs: number },
): string {
  const { limbs, limbBits } = field;
  const writer = new ProductWriter(field, pairs);
  for (const pair of range(pairs)) {
    writer.multiplyExactly(pair);
    // Each pair's limbs then leave their registers as early as they can.
    if (field.rowByRow) writer.estimate(pair);
  }
  if (!field.rowByRow) range(pairs).forEach((pair) => writer.estimate(pair));
  writer.reduce(pairs);
  const result = elementOf(
    field,
    type,
    (i) =>
      i < limbs - 1
        ? `i32(s${limbs + i} - (c${limbs + i} << ${limbBits}))`
        : `i32(c${limbs + i - 1})`,
  );
  const parameters = range(pairs).map((pair) => `a${pair}: ${type}, b${pair}: ${type}`);
  const body = [...writer.lines, `return ${result};`].join("\n  ");
  return `fn ${name}(${parameters.join(", ")}) -> ${type} {\n  ${body}\n}`;
}
