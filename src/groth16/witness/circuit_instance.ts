/** One run of a circom 2 witness generator: the calls that its `.wasm` offers, made safe to use. */
import { readInteger, SCALAR_BYTES, writeInteger } from "../../curves/bytes.ts";
import { InputError, messageOf, requireInteger } from "../../gpu/errors.ts";
import { wordsOf } from "../../io/sources.ts";
import { MAX_VARIABLES } from "../formats/zkey.ts";

interface CircomExports {
  readonly memory: WebAssembly.Memory;
  getVersion(): number;
  getFieldNumLen32(): number;
  getRawPrime(): void;
  getSharedRWMemoryStart(): number;
  getInputSize(): number;
  getInputSignalSize?(high: number, low: number): number;
  getWitnessSize(): number;
  getWitness(index: number): void;
  getMessageChar(): number;
  init(sanityCheck: number): void;
  setInputSignal(high: number, low: number, index: number): void;
}

/** An entry of the generator's table of inputs. */
export interface InputSignal {
  readonly hash: bigint;
  /** The number of its first signal, as in the `.sym` file. */
  readonly first: number;
  readonly size: number;
}

const FAILURES: Record<number, string> = {
  1: "the circuit has no such input signal",
  2: "too many input values were given",
  3: "an input value was given twice",
  4: "an assertion failed",
  5: "the witness generator ran out of memory",
  6: "an input signal was given too many values",
};

const MAX_MESSAGE_LENGTH = 256;
const MAX_PLACES = 20;

function halves(hash: bigint): [number, number] {
  return [Number(hash >> 32n), Number(BigInt.asUintN(32, hash))];
}

export class CircuitInstance {
  /** The templates and lines that a failure passed through, innermost first. */
  readonly #places: string[] = [];
  #exports!: CircomExports;

  static async create(module: WebAssembly.Module): Promise<CircuitInstance> {
    const instance = new CircuitInstance();
    // What a circuit logs may be secret, so it goes nowhere.
    const discard = (): void => {};
    const runtime = {
      exceptionHandler: (code: number): void => instance.#fail(code),
      printErrorMessage: (): void => instance.#notePlace(),
      writeBufferMessage: discard,
      showSharedRWMemory: discard,
      printDebug: discard,
    };
    try {
      const { exports } = await WebAssembly.instantiate(module, { runtime });
      instance.#exports = exports as unknown as CircomExports;
      if (instance.#exports.getVersion() !== 2) throw new Error("the version is not 2");
    } catch (cause) {
      throw new InputError(`not a witness generator made by circom 2: ${messageOf(cause)}`);
    }
    return instance;
  }

  /** The order of the field, unless its elements have another size than ours. */
  get order(): bigint | undefined {
    if (4 * this.#exports.getFieldNumLen32() !== SCALAR_BYTES) return undefined;
    this.#exports.getRawPrime();
    return readInteger(this.#shared());
  }

  /** The number of values in all inputs together. */
  get inputSize(): number {
    return this.#exports.getInputSize();
  }

  /** How many values an input takes: 0 if there is none such, `undefined` if the generator is too old to say. */
  sizeOf(hash: bigint): number | undefined {
    const size = this.#exports.getInputSignalSize?.(...halves(hash));
    return size && Math.max(size, 0);
  }

  /**
   * The inputs in the order of their signals. No call lists them, but their hash table follows the
   * shared value in memory, and `sizeOf` confirms each entry. Only error messages rely on this.
   */
  inputs(): InputSignal[] {
    const view = new DataView(this.#exports.memory.buffer);
    const start = this.#exports.getSharedRWMemoryStart() + SCALAR_BYTES + 8;
    const end = Math.min(view.byteLength, start + 16 * Math.max(256, 8 * this.inputSize));
    const found: InputSignal[] = [];
    for (let at = start; at + 16 <= end; at += 16) {
      const hash = view.getBigUint64(at, true);
      const [first, size] = [view.getUint32(at + 8, true), view.getUint32(at + 12, true)];
      if (hash !== 0n && size > 0 && this.sizeOf(hash) === size) found.push({ hash, first, size });
    }
    return found.sort((a, b) => a.first - b.first || b.size - a.size);
  }

  /** Sets every input, which runs the circuit, and returns the witness's values. */
  run(inputs: Iterable<readonly [hash: bigint, values: readonly bigint[]]>): Uint8Array {
    const exports = this.#exports;
    exports.init(1);
    for (const [hash, values] of inputs) {
      values.forEach((value, index) => {
        writeInteger(this.#shared(), value);
        exports.setInputSignal(...halves(hash), index);
      });
    }
    const count = exports.getWitnessSize();
    requireInteger("the number of variables", count, [1, MAX_VARIABLES]);
    const witness = new Uint32Array(count * SCALAR_BYTES / 4);
    const shared = wordsOf(this.#shared());
    for (let index = 0, at = 0; index < count; index++) {
      exports.getWitness(index);
      for (let word = 0; word < shared.length; word++) witness[at++] = shared[word];
    }
    return new Uint8Array(witness.buffer);
  }

  /** Where values go in and out. The view lasts until the memory grows. */
  #shared(): Uint8Array {
    const { memory, getSharedRWMemoryStart } = this.#exports;
    return new Uint8Array(memory.buffer, getSharedRWMemoryStart(), SCALAR_BYTES);
  }

  #notePlace(): void {
    let message = "";
    for (
      let code;
      message.length < MAX_MESSAGE_LENGTH && (code = this.#exports.getMessageChar());
    ) {
      message += String.fromCharCode(code);
    }
    // circom numbers the instances of a template, which means nothing to the circuit's author.
    const place = message.replace(/^Error in template (.*?)(?:_\d+)? line: /, "template $1, line ");
    if (this.#places.length < MAX_PLACES) this.#places.push(place);
  }

  #fail(code: number): never {
    const where = this.#places.length > 0 ? ` in ${this.#places.join(", used in ")}` : "";
    throw new InputError((FAILURES[code] ?? `the witness generator gave error ${code}`) + where);
  }
}
