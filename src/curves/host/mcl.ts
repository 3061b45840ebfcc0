/** Calls mcl's C interface: https://github.com/herumi/mcl/blob/master/api.md. */
import { KilnError } from "../../gpu/errors.ts";
import type { CurveName } from "../curve.ts";
import { mclBinary } from "./mcl_binary.ts";

/**
 * A copy of the 32-bit words of one of mcl's structs, or of several. The garbage collector frees it.
 * It is a plain array because making a typed one takes as long as adding two points.
 */
export type Struct = readonly number[];

/** A function's name after `mclBn`. */
export type Operation = `${"" | "Fr" | "Fp" | "Fp2" | "G1" | "G2" | "GT"}_${string}`;

/** A struct is passed by its address. */
export type Operand = number | Struct;

type Exports = Record<string, (...operands: number[]) => number>;

/** The struct of either base field has room for the larger. */
export const FP_WORDS = 12;
const FR_WORDS = 8;

/** mcl's own `BN254` is another curve; Ethereum's is its `BN_SNARK1`. */
const CURVE_TYPES: Record<CurveName, number> = { "bn254": 4, "bls12-381": 5 };
/** `MCLBN_COMPILED_TIME_VAR`: the words of Fr and of Fp, which mcl compares with its own. */
const STRUCT_WORDS = 46;
/** What the binary asks for at least: 1 MiB of stack, its constants, and a heap that can grow. */
const INITIAL_PAGES = 32;

export function joined(structs: readonly Struct[]): Struct {
  return ([] as number[]).concat(...structs);
}

/** An instance of mcl, which can serve only one curve. */
export class Mcl {
  readonly #memory: WebAssembly.Memory;
  readonly #exports: Exports;
  readonly #functions = new Map<Operation, Exports[string]>();
  #heap: Int32Array = new Int32Array();
  /** Where every call's result and operands go. */
  #scratch = { address: 0, words: 0 };

  constructor(curve: CurveName) {
    const binary = mclBinary();
    const memory = this.#memory = new WebAssembly.Memory({ initial: INITIAL_PAGES });
    this.#exports = new WebAssembly.Instance(binary, { env: { memory } }).exports as Exports;
    this.#exports.__wasm_call_ctors();
    if (this.ask("_init", CURVE_TYPES[curve], STRUCT_WORDS) !== 0) {
      throw new KilnError(`mcl could not be set up for ${curve}`);
    }
  }

  get memoryBytes(): number {
    return this.#memory.buffer.byteLength;
  }

  /** What a function returns. */
  ask(operation: Operation, ...operands: Operand[]): number {
    return this.#function(operation)(...this.#place(0, operands));
  }

  /** The words that a function writes through its first parameter. */
  compute(operation: Operation, words: number, ...operands: Operand[]): Struct {
    const values = this.#place(words, operands);
    const { address } = this.#scratch;
    this.#function(operation)(address, ...values);
    const [heap, result] = [this.#words(), new Array<number>(words)];
    for (let i = 0; i < words; i++) result[i] = heap[(address >>> 2) + i];
    return result;
  }

  /** An element of Fq or Fr, from an integer that is less than its modulus. */
  element(field: "Fp" | "Fr", value: bigint): Struct {
    const words = field === "Fp" ? FP_WORDS : FR_WORDS;
    const plain: number[] = [];
    for (; plain.length < words; value >>= 32n) plain.push(Number(BigInt.asIntN(32, value)));
    return this.compute(`${field}_deserialize`, words, plain, 4 * words);
  }

  /** The integer of an element of Fq. */
  integerOf(element: Struct): bigint {
    return this.compute("Fp_serialize", FP_WORDS, 4 * FP_WORDS, element)
      .reduceRight((value, word) => value << 32n | BigInt(word >>> 0), 0n);
  }

  #function(operation: Operation): Exports[string] {
    let found = this.#functions.get(operation);
    if (!found) this.#functions.set(operation, found = this.#exports[`mclBn${operation}`]);
    return found;
  }

  /** A view is emptied when the memory grows. */
  #words(): Int32Array {
    if (this.#heap.length === 0) this.#heap = new Int32Array(this.#memory.buffer);
    return this.#heap;
  }

  #place(resultWords: number, operands: readonly Operand[]): number[] {
    let words = resultWords;
    for (const operand of operands) if (typeof operand !== "number") words += operand.length;
    this.#reserve(words);
    const [heap, start] = [this.#words(), this.#scratch.address >>> 2];
    let at = start + resultWords;
    // The smaller field leaves the end of a result unwritten.
    heap.fill(0, start, at);
    return operands.map((operand) => {
      if (typeof operand === "number") return operand;
      heap.set(operand, at);
      at += operand.length;
      return 4 * (at - operand.length);
    });
  }

  #reserve(needed: number): void {
    if (needed <= this.#scratch.words) return;
    const words = 2 ** Math.ceil(Math.log2(needed));
    const address = this.#exports.malloc(4 * words);
    if (address === 0) throw new KilnError("the host has no memory left for curve arithmetic");
    this.#exports.free(this.#scratch.address);
    this.#scratch = { address, words };
  }
}
