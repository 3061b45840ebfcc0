/** Calls mcl's C interface: https://github.com/herumi/mcl/blob/master/api.md. */
import { KilnError } from "../../gpu/errors.ts";
import type { CurveName } from "../curve.ts";
import { mclBinary } from "./mcl_binary.ts";

/** A copy of one of mcl's structs. It is collected like any array, so nothing needs freeing. */
export type Struct = Uint8Array;

/** A function's name after `mclBn`. */
export type Operation = `${"" | "Fr" | "Fp" | "Fp2" | "G1" | "G2" | "GT"}_${string}`;

/** A struct is passed by its address, and so is a list of them, as an array. */
type Operand = number | Struct | readonly Struct[];

type Exports = Record<string, (...operands: number[]) => number>;

/** The struct of either base field has room for the larger. */
export const FP_BYTES = 48;

/** mcl's own `BN254` is another curve; Ethereum's is its `BN_SNARK1`. */
const CURVE_TYPES: Record<CurveName, number> = { "bn254": 4, "bls12-381": 5 };
/** `MCLBN_COMPILED_TIME_VAR`: the words of Fr and of Fp, which mcl compares with its own. */
const STRUCT_WORDS = 46;
/** What the binary asks for at least: 1 MiB of stack, its constants, and a heap that can grow. */
const INITIAL_PAGES = 32;

function sizeOf(operand: Operand): number {
  if (typeof operand === "number") return 0;
  return operand instanceof Uint8Array ? operand.length : operand.length * operand[0].length;
}

/** An instance of mcl, which can serve only one curve. */
export class Mcl {
  readonly #memory: WebAssembly.Memory;
  readonly #exports: Exports;
  readonly #functions = new Map<Operation, Exports[string]>();
  #heap: Uint8Array = new Uint8Array();
  /** Where every call's result and operands go. */
  #scratch = { address: 0, size: 0 };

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

  /** What a function writes through its first parameter, which is `size` bytes. */
  compute(operation: Operation, size: number, ...operands: Operand[]): Struct {
    const values = this.#place(size, operands);
    const { address } = this.#scratch;
    this.#function(operation)(address, ...values);
    return this.#bytes().slice(address, address + size);
  }

  #function(operation: Operation): Exports[string] {
    let found = this.#functions.get(operation);
    if (!found) this.#functions.set(operation, found = this.#exports[`mclBn${operation}`]);
    return found;
  }

  /** A view is emptied when the memory grows. */
  #bytes(): Uint8Array {
    if (this.#heap.length === 0) this.#heap = new Uint8Array(this.#memory.buffer);
    return this.#heap;
  }

  #place(resultSize: number, operands: readonly Operand[]): number[] {
    this.#reserve(operands.reduce<number>((sum, operand) => sum + sizeOf(operand), resultSize));
    const heap = this.#bytes();
    let at = this.#scratch.address + resultSize;
    // A small field leaves part of its struct unwritten, which must not keep an earlier secret.
    heap.fill(0, this.#scratch.address, at);
    return operands.map((operand) => {
      if (typeof operand === "number") return operand;
      const address = at;
      for (const struct of operand instanceof Uint8Array ? [operand] : operand) {
        heap.set(struct, at);
        at += struct.length;
      }
      return address;
    });
  }

  #reserve(needed: number): void {
    if (needed <= this.#scratch.size) return;
    const size = 2 ** Math.ceil(Math.log2(needed));
    const address = this.#exports.malloc(size);
    if (address === 0) throw new KilnError("the host has no memory left for curve arithmetic");
    this.#exports.free(this.#scratch.address);
    this.#scratch = { address, size };
  }
}
