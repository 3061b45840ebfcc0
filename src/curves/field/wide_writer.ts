/**
 * Writes the statements of a product whose columns are summed in i64, and proves that none overflows.
 *
 * A carried limb is about 2^(w−1), so an i64 holds 2^(65−2w) products of two: 128 for w = 29, where a
 * column has nine terms, and 512 for w = 28, where it has fourteen. The reduction's digits are
 * unsigned and count double, so it takes 18 or 28. That leaves room for twelve products of carried
 * elements in one sum, or 34. The largest sum is Karatsuba's in Fq2: two products of sums of two,
 * which count eight, less four single products. The writer redoes this with each limb's own bound.
 */
import { slicesOf } from "../../gpu/buffer.ts";
import { range } from "./field.ts";
import { carriedBounds, elementOf, limbAt, type LimbField } from "./limbs.ts";
import { digitFactor, reductionSteps } from "./reduction.ts";

/** A WGSL expression of type i64, and the largest magnitude that it takes. */
interface Wide {
  readonly code: string;
  readonly bound: number;
}

/** The limbs of an element, or the columns of a product, least significant first. */
export type Row = readonly Wide[];

/**
 * So many columns are summed side by side, and share the load of each factor. On a processor's
 * sixteen registers, three are a twelfth faster than one or than all.
 */
const STRIP = 3;

function times(a: Wide, b: Wide): Wide {
  return { code: `${a.code}*${b.code}`, bound: a.bound * b.bound };
}

function constant(value: number): Wide {
  return { code: `${value}li`, bound: Math.abs(value) };
}

export class WideWriter {
  readonly lines: string[] = [];
  readonly #strips: number[][];

  constructor(private readonly field: LimbField) {
    this.#strips = [...slicesOf(2 * field.limbs - 1, STRIP)]
      .map(({ first, count }) => range(count).map((i) => first + i));
  }

  /** The limbs of a sum of carried elements, which are added before they are widened. */
  widen(...elements: string[]): Row {
    return carriedBounds(this.field).map((bound, i) => {
      const limbs = elements.map((element) => limbAt(this.field, element, i));
      return this.#let(`i64(${limbs.join("+")})`, elements.length * bound);
    });
  }

  /** The columns of Σ a·b. */
  multiply(pairs: readonly (readonly Row[])[]): Row {
    return this.#sumRows(
      pairs.flatMap(([a, b]) =>
        a.map((limb, i) => (k: number) => b[k - i] && times(limb, b[k - i]))
      ),
    );
  }

  /** The columns of a², with each product of two different limbs made once. */
  square(element: string): Row {
    const [a, twice] = [this.widen(element), this.widen(element, element)];
    return this.#sumRows(a.map((limb, i) => (k) => {
      const factor = k - i > i ? twice[k - i] : k - i === i ? limb : undefined;
      return factor && times(limb, factor);
    }));
  }

  /** The first row, less the others. */
  subtract(first: Row, ...others: Row[]): Row {
    return first.map((_, k) => {
      const terms = [first, ...others].map((row) => row[k]);
      const bound = terms.reduce((sum, term) => sum + term.bound, 0);
      return this.#let(terms.map(({ code }) => code).join("-"), bound);
    });
  }

  /**
   * Gives the carried element (Σ columns + m·p) / R. The last digit of m is balanced, so that is
   * within p/2 + |Σ columns| / R of zero, and a millionth of p.
   */
  reduce(row: Row, type: string): string {
    const { limbs, limbBits: w } = this.field;
    const [mask, half] = [2 ** w - 1, 2 ** (w - 1)];
    const steps = reductionSteps(this.field);
    const [columns, digits, result] = [[...row], [] as Wide[], [] as string[]];
    const addDigit = (i: number, strip: readonly number[]): void => {
      for (const k of strip) {
        const factor = steps[i].limbs[k - steps[i].column];
        if (factor) this.#add(columns, k, times(digits[i], constant(factor)));
      }
    };
    let carry: Wide | undefined;
    for (const strip of this.#strips) {
      digits.forEach((_, i) => addDigit(i, strip));
      for (const k of strip) {
        if (carry) this.#add(columns, k, carry);
        if (k < limbs) {
          digits.push(this.#let(this.#digit(columns[k].code, k, steps[k].isJump), mask));
          addDigit(k, strip);
        }
        // Half a unit balances a limb of the result.
        if (k >= limbs) this.#add(columns, k, constant(half));
        const { code, bound } = columns[k];
        if (k >= limbs) result.push(`i32(${code} & ${mask}li) - ${half}`);
        carry = this.#let(`${code} >> ${w}u`, bound / 2 ** w + 1);
      }
    }
    return elementOf(this.field, type, (i) => result[i] ?? `i32(${carry!.code})`);
  }

  #digit(column: string, k: number, isJump: boolean): string {
    const { limbs, limbBits: w } = this.field;
    const low = (value: string): string => `(${value}) & ${2 ** w - 1}li`;
    if (isJump) return low(column);
    const digit = `(${low(column)})*${digitFactor(this.field)}li`;
    const half = `${2 ** (w - 1)}li`;
    return k < limbs - 1 ? low(digit) : `(${low(`${digit} + ${half}`)}) - ${half}`;
  }

  /** Each row gives its term of a column, if it has one. */
  #sumRows(rows: readonly ((column: number) => Wide | undefined)[]): Row {
    const columns: Wide[] = [];
    for (const strip of this.#strips) {
      for (const termOf of rows) {
        for (const k of strip) {
          const term = termOf(k);
          if (term) this.#add(columns, k, term);
        }
      }
    }
    return columns;
  }

  #add(columns: Wide[], k: number, { code, bound }: Wide): void {
    const sum = columns.at(k);
    columns[k] = sum ? this.#let(`${sum.code}+${code}`, sum.bound + bound) : this.#let(code, bound);
  }

  #let(value: string, bound: number): Wide {
    // The margin covers the rounding of the bound itself.
    if (bound > 0.999 * 2 ** 63) {
      throw new RangeError(`a column can reach ${bound}: too wide for an i64`);
    }
    const code = `t${this.lines.length}`;
    this.lines.push(`let ${code}=${value};`);
    return { code, bound };
  }
}
