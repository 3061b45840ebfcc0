/**
 * Runs the witness generators of circom 2. Early versions export fewer functions, so what they do
 * not report is read from their memory.
 */
import { readInteger, SCALAR_BYTES, writeInteger } from "../../curves/bytes.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import { wordsOf } from "../../io/sources.ts";
import { MAX_VARIABLES } from "../formats/zkey.ts";
import {
  discard,
  failedAssertion,
  failedToStart,
  type Generator,
  type HashedInputs,
  type InputSignal,
  MAX_MESSAGE_LENGTH,
  notAGenerator,
  OUT_OF_MEMORY,
  TABLE_SLOTS,
  type WitnessOptions,
} from "./generator.ts";

interface CircomExports {
  readonly memory: WebAssembly.Memory;
  getVersion?(): number;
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

const FAILURES: Record<number, string> = {
  1: "the circuit has no such input signal",
  2: "too many input values were given",
  3: "an input value was given twice",
  5: OUT_OF_MEMORY,
  6: "an input signal was given too many values",
};
const ASSERTION = 4;

const MAX_PLACES = 20;

function halves(hash: bigint): [number, number] {
  return [Number(hash >> 32n), Number(BigInt.asUintN(32, hash))];
}

export class Circom2 implements Generator {
  /** The templates and lines that a failure passed through, innermost first. */
  readonly #places: string[] = [];
  #exports!: CircomExports;
  #inputs: InputSignal[] | undefined;
  #onLog: WitnessOptions["onLog"];
  /** The arguments of a `log()` that has not ended yet. */
  readonly #logged: string[] = [];

  static async create(module: WebAssembly.Module): Promise<Circom2> {
    const instance = new Circom2();
    // Before circom 2.0.7, `log()` takes one number, and nothing marks the end of its line.
    const endsLines = WebAssembly.Module.imports(module)
      .some(({ name }) => name === "writeBufferMessage");
    const runtime = {
      exceptionHandler: (code: number): void => instance.#fail(code),
      printErrorMessage: (): void => instance.#notePlace(),
      writeBufferMessage(): void {
        if (!instance.#onLog) return;
        const text = instance.#message();
        if (text === "\n") instance.#endLine();
        else instance.#logged.push(text);
      },
      showSharedRWMemory(): void {
        if (!instance.#onLog) return;
        instance.#logged.push(String(readInteger(instance.#shared())));
        if (!endsLines) instance.#endLine();
      },
      printDebug: discard,
    };
    try {
      const { exports } = await WebAssembly.instantiate(module, { runtime });
      instance.#exports = exports as unknown as CircomExports;
    } catch (cause) {
      throw failedToStart(cause);
    }
    return instance;
  }

  get order(): bigint | undefined {
    if (this.#exports.getVersion?.() !== 2) throw notAGenerator("the version is not 2");
    if (4 * this.#exports.getFieldNumLen32() !== SCALAR_BYTES) return undefined;
    this.#exports.getRawPrime();
    return readInteger(this.#shared());
  }

  get inputSize(): number {
    if (this.#exports.getInputSignalSize) return this.#exports.getInputSize();
    return this.inputs().reduce((total, { size }) => total + size, 0);
  }

  sizeOf(hash: bigint): number {
    const size = this.#exports.getInputSignalSize?.(...halves(hash));
    return Math.max(0, size ?? this.inputs().find((input) => input.hash === hash)?.size ?? 0);
  }

  /**
   * No export lists the inputs, so their hash table is read from memory, after the shared buffer.
   */
  inputs(): readonly InputSignal[] {
    const start = this.#exports.getSharedRWMemoryStart() + SCALAR_BYTES + 8;
    return this.#inputs ??= this.#exports.getInputSignalSize
      ? this.#sizedTable(start)
      : this.#unsizedTable(start);
  }

  run(inputs: HashedInputs, { onLog }: WitnessOptions): Uint8Array {
    this.#onLog = onLog;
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

  /**
   * The table's length is unknown, so this reads generously and confirms each entry with `sizeOf`.
   */
  #sizedTable(start: number): InputSignal[] {
    const view = new DataView(this.#exports.memory.buffer);
    const end = Math.min(view.byteLength, start + 16 * Math.max(TABLE_SLOTS, 8 * this.inputSize));
    const found: InputSignal[] = [];
    for (let at = start; at + 16 <= end; at += 16) {
      const hash = view.getBigUint64(at, true);
      const [first, size] = [view.getUint32(at + 8, true), view.getUint32(at + 12, true)];
      if (hash !== 0n && size > 0 && this.sizeOf(hash) === size) found.push({ hash, first, size });
    }
    return found.sort((a, b) => a.first - b.first || b.size - a.size);
  }

  /** Up to circom 2.0.3 an entry has no size, but each input ends where the next begins. */
  #unsizedTable(start: number): InputSignal[] {
    this.#exports.init(1);
    const view = new DataView(this.#exports.memory.buffer);
    const entries: Omit<InputSignal, "size">[] = [];
    let at = start;
    for (; at < start + 12 * TABLE_SLOTS; at += 12) {
      const hash = view.getBigUint64(at, true);
      if (hash !== 0n) entries.push({ hash, first: view.getUint32(at + 8, true) });
    }
    if (entries.length === 0) return [];
    entries.sort((a, b) => a.first - b.first);
    // After some padding comes the count of values still to be set, which circom 2.0.0 has no call for.
    while (view.getUint32(at, true) === 0) at += 4;
    const end = entries[0].first + view.getUint32(at, true);
    return entries.map((each, i) => ({
      ...each,
      size: (entries[i + 1]?.first ?? end) - each.first,
    }));
  }

  /**
   * The buffer through which field elements pass in and out. The view is invalid once the memory
   * grows.
   */
  #shared(): Uint8Array {
    const { memory, getSharedRWMemoryStart } = this.#exports;
    return new Uint8Array(memory.buffer, getSharedRWMemoryStart(), SCALAR_BYTES);
  }

  #message(): string {
    const bytes: number[] = [];
    for (let code; bytes.length < MAX_MESSAGE_LENGTH && (code = this.#exports.getMessageChar());) {
      bytes.push(code);
    }
    return new TextDecoder().decode(Uint8Array.from(bytes));
  }

  #endLine(): void {
    this.#onLog?.(this.#logged.splice(0).join(" "));
  }

  #notePlace(): void {
    const message = this.#message();
    // circom numbers the instances of a template, which means nothing to the circuit's author.
    const place = message.replace(/^Error in template (.*?)(?:_\d+)? line: /, "template $1, line ");
    if (place && this.#places.length < MAX_PLACES) this.#places.push(place);
  }

  #fail(code: number): never {
    // Before circom 2.0.7 the generator does not call `printErrorMessage`, so the place is fetched
    // here.
    if (this.#places.length === 0 && code === ASSERTION) this.#notePlace();
    const where = this.#places.length > 0 ? ` in ${this.#places.join(", used in ")}` : "";
    if (code === ASSERTION) throw failedAssertion(where);
    throw new InputError((FAILURES[code] ?? `the witness generator gave error ${code}`) + where);
  }
}
