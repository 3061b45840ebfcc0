/**
 * The generators of circom 0.5, known as circom 1. They import their memory and check no input, so
 * the table of inputs is read from that memory: a missing value would otherwise count as 0.
 */
import { readInteger, SCALAR_BYTES, writeInteger } from "../../curves/bytes.ts";
import { invert } from "../../deps/noble.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import { MAX_VARIABLES } from "../formats/zkey.ts";
import { requirePages } from "./confine.ts";
import {
  discard,
  failedAssertion,
  failedToStart,
  type Generator,
  type HashedInputs,
  type InputSignal,
  MAX_MESSAGE_LENGTH,
  OUT_OF_MEMORY,
  PAGE_BYTES,
  TABLE_SLOTS,
  type WitnessOptions,
} from "./generator.ts";

interface Exports {
  init(sanityCheck: number): void;
  getFrLen(): number;
  getPRawPrime(): number;
  getNVars(): number;
  setSignal(caller: number, component: number, signal: number, value: number): void;
  getWitnessBuffer(): number;
}

/** The pages of memory that every generator's import declares, even if its data need more. */
const DECLARED_PAGES = 2000;
const MAX_PAGES = 32_767;
/** An element is a 32-bit value, a word of flags, and the full value if the flags say so. */
const ELEMENT_BYTES = 8 + SCALAR_BYTES;
const LONG_FORM = 0x8000_0000;
const MONTGOMERY_FORM = 0x4000_0000;
const SIGNAL_ENTRY = 1;

const ERRORS = { stack: [1, 2], unassigned: 5, assignedTwice: 6, constraint: 7, assertion: 9 };

export class Circom1 implements Generator {
  #exports!: Exports;
  #memory!: WebAssembly.Memory;
  #inputs: Map<bigint, InputSignal> | undefined;
  #onLog: WitnessOptions["onLog"];

  static async create(module: WebAssembly.Module, limit: number): Promise<Circom1> {
    requirePages(DECLARED_PAGES, limit);
    const maximum = Math.min(limit, MAX_PAGES);
    const generator = new Circom1();
    const runtime = {
      error: (code: number, ...details: number[]): void => generator.#fail(code, details),
      log: (element: number): void => generator.#onLog?.(String(generator.#valueAt(element))),
      logGetSignal: discard,
      logSetSignal: discard,
      logStartComponent: discard,
      logFinishComponent: discard,
    };
    // The module does not state the size of its data, so the memory doubles until instantiation
    // succeeds.
    for (let pages = DECLARED_PAGES;; pages = Math.min(2 * pages, maximum)) {
      const memory = generator.#memory = new WebAssembly.Memory({ initial: pages, maximum });
      try {
        const { exports } = await WebAssembly.instantiate(module, { env: { memory }, runtime });
        generator.#exports = exports as unknown as Exports;
      } catch (cause) {
        if (pages < maximum) continue;
        const cramped = maximum < MAX_PAGES && cause instanceof WebAssembly.RuntimeError;
        throw cramped ? new InputError(OUT_OF_MEMORY) : failedToStart(cause);
      }
      // The generator's stack grows down from the end of memory, so leave it room above the data.
      const wanted = Math.ceil(generator.#word(0) / PAGE_BYTES) + DECLARED_PAGES / 2;
      memory.grow(Math.max(0, Math.min(wanted, maximum) - pages));
      return generator;
    }
  }

  get order(): bigint | undefined {
    if (this.#exports.getFrLen() !== ELEMENT_BYTES) return undefined;
    return readInteger(this.#bytes(this.#exports.getPRawPrime(), SCALAR_BYTES));
  }

  get inputSize(): number {
    return this.inputs().reduce((total, { size }) => total + size, 0);
  }

  sizeOf(hash: bigint): number {
    return this.#table().get(hash)?.size ?? 0;
  }

  inputs(): InputSignal[] {
    return [...this.#table().values()].sort((a, b) => a.first - b.first);
  }

  run(inputs: HashedInputs, { onLog }: WitnessOptions): Uint8Array {
    this.#onLog = onLog;
    const [exports, table, order] = [this.#exports, this.#table(), this.order!];
    // The first word points at free memory.
    const element = this.#word(0);
    const view = new DataView(this.#memory.buffer);
    view.setUint32(0, element + ELEMENT_BYTES, true);
    exports.init(1);
    for (const [hash, values] of inputs) {
      values.forEach((value, index) => {
        const signed = value > order / 2n ? value - order : value;
        const short = BigInt.asIntN(32, signed) === signed;
        view.setInt32(element, short ? Number(signed) : 0, true);
        view.setUint32(element + 4, short ? 0 : LONG_FORM, true);
        writeInteger(this.#bytes(element + 8, SCALAR_BYTES), value);
        exports.setSignal(0, 0, table.get(hash)!.first + index, element);
      });
    }
    const count = exports.getNVars();
    requireInteger("the number of variables", count, [1, MAX_VARIABLES]);
    return this.#bytes(exports.getWitnessBuffer(), count * SCALAR_BYTES).slice();
  }

  /**
   * The main component's inputs: the signals in its hash table of names that the generator's bitmap
   * marks as inputs.
   */
  #table(): Map<bigint, InputSignal> {
    if (this.#inputs) return this.#inputs;
    // Later compilers put the number of public signals where earlier ones have the first pointer.
    const pointers = this.#word(28) <= this.#exports.getNVars() ? 32 : 28;
    const [main, isInput] = [this.#word(pointers + 4), this.#word(pointers + 8)];
    const [slots, entries] = [this.#word(main), this.#word(main + 4)];
    const found = new Map<bigint, InputSignal>();
    for (let slot = slots; slot < slots + 12 * TABLE_SLOTS; slot += 12) {
      const hash = readInteger(this.#bytes(slot, 8));
      const entry = entries + 12 * this.#word(slot + 8);
      if (hash === 0n || this.#word(entry + 8) !== SIGNAL_ENTRY) continue;
      const [first, size] = [this.#word(entry), this.#word(this.#word(entry + 4))];
      if (size > 0 && this.#word(isInput + 4 * (first >>> 5)) >>> first % 32 & 1) {
        found.set(hash, { hash, first, size });
      }
    }
    return this.#inputs = found;
  }

  #valueAt(element: number): bigint {
    const [order, flags] = [this.order!, this.#word(element + 4)];
    if (!(flags & LONG_FORM)) return (BigInt(this.#word(element) | 0) + order) % order;
    const stored = readInteger(this.#bytes(element + 8, SCALAR_BYTES));
    return flags & MONTGOMERY_FORM ? stored * invert(1n << 256n, order) % order : stored;
  }

  #word(at: number): number {
    return new DataView(this.#memory.buffer).getUint32(at, true);
  }

  #bytes(at: number, length: number): Uint8Array {
    return new Uint8Array(this.#memory.buffer, at, length);
  }

  #fail(code: number, [, , , third, fourth]: number[]): void {
    // These two are ignored: snarkjs turns every check off, so deployed circuits may read an
    // unassigned signal or assign one twice.
    if (code === ERRORS.unassigned || code === ERRORS.assignedTwice) return;
    if (ERRORS.stack.includes(code)) throw new InputError(OUT_OF_MEMORY);
    if (code !== ERRORS.constraint && code !== ERRORS.assertion) {
      throw new InputError(`the witness generator gave error ${code}`);
    }
    const text = this.#bytes(code === ERRORS.constraint ? fourth : third, MAX_MESSAGE_LENGTH);
    const place = /([^/\\\0]+):(\d+):\d+$/.exec(new TextDecoder().decode(text).split("\0")[0]);
    throw failedAssertion(place ? ` in ${place[1]}, line ${place[2]}` : "");
  }
}
