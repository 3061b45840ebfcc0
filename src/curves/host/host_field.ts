import { joinBytes } from "../../io/sources.ts";
import { encodeIntegers, readInteger } from "../bytes.ts";
import type { Group } from "../curve.ts";
import { FP_BYTES, type Mcl, type Struct } from "./mcl.ts";

/** The field of a group's coordinates, Fq or Fq2, on mcl. */
export class HostField {
  /** The size of an element's struct. */
  readonly size: number;
  readonly #mcl: Mcl;
  readonly #partBytes: number;
  readonly #product: "Fp_mul" | "Fp2_mul";

  constructor(mcl: Mcl, { fq, degree }: Group) {
    this.size = degree * FP_BYTES;
    this.#mcl = mcl;
    this.#partBytes = fq.bytes;
    this.#product = degree === 1 ? "Fp_mul" : "Fp2_mul";
  }

  /** Elements one after another, from their parts in Fq. Each must be less than the modulus. */
  from(parts: readonly bigint[]): Struct {
    const width = this.#partBytes;
    return joinBytes(
      parts.map((part) =>
        this.#mcl.compute("Fp_deserialize", FP_BYTES, encodeIntegers([part], width), width)
      ),
    );
  }

  partsOf(elements: Struct): bigint[] {
    const width = this.#partBytes;
    return Array.from({ length: elements.length / FP_BYTES }, (_, i) => {
      const part = elements.subarray(i * FP_BYTES, (i + 1) * FP_BYTES);
      return readInteger(this.#mcl.compute("Fp_serialize", width, width, part));
    });
  }

  /** The elements of a struct that holds several, such as a point. */
  split(elements: Struct): Struct[] {
    const { size } = this;
    return Array.from(
      { length: elements.length / size },
      (_, i) => elements.subarray(i * size, (i + 1) * size),
    );
  }

  multiply(a: Struct, b: Struct): Struct {
    return this.#mcl.compute(this.#product, this.size, a, b);
  }

  /** Of an element of Fq2. */
  conjugate(a: Struct): Struct {
    const negated = this.#mcl.compute("Fp_neg", FP_BYTES, a.subarray(FP_BYTES));
    return joinBytes([a.subarray(0, FP_BYTES), negated]);
  }
}
