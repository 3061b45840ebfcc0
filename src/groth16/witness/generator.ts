/** What the witness generators of circom 1 and circom 2 have in common. */
import { InputError, KilnError, messageOf } from "../../gpu/errors.ts";

/** An entry of a generator's table of inputs. */
export interface InputSignal {
  readonly hash: bigint;
  /** The number of its first signal, as in the `.sym` file. */
  readonly first: number;
  readonly size: number;
}

export type HashedInputs = Iterable<readonly [hash: bigint, values: readonly bigint[]]>;

/** For the calls that run a witness generator. */
export interface WitnessOptions {
  /**
   * Told each line that the circuit writes with `log()`, also if it then fails. **The lines may hold
   * secrets**, and without this they are dropped. An error that it throws fails the call.
   */
  readonly onLog?: (line: string) => void;
}

/** One run of a witness generator: the calls that its `.wasm` offers, made safe to use. */
export interface Generator {
  /** The order of the field, unless its elements have another size than ours. */
  readonly order: bigint | undefined;
  /** The number of values in all inputs together. */
  readonly inputSize: number;
  /** How many values an input takes, or 0 if there is none such. */
  sizeOf(hash: bigint): number;
  /** The inputs in the order of their signals. */
  inputs(): readonly InputSignal[];
  /** Sets every input, which runs the circuit, and returns the witness's values. */
  run(inputs: HashedInputs, options: WitnessOptions): Uint8Array;
}

export const PAGE_BYTES = 1 << 16;
/** The slots of a hash table of names. Recent compilers make larger ones if need be. */
export const TABLE_SLOTS = 256;
export const MAX_MESSAGE_LENGTH = 256;

export const OUT_OF_MEMORY = "the witness generator ran out of memory";

/**
 * `where` is empty, or starts with a space. Applications search errors for snarkjs's "Assert
 * Failed".
 */
export function failedAssertion(where: string): InputError {
  return new InputError(`an assertion failed${where} (Assert Failed)`);
}

/** For a generator's tracing calls. */
export function discard(): void {}

export function notAGenerator(reason: string): InputError {
  return new InputError(`not a witness generator made by circom 2 or circom 1: ${reason}`);
}

/**
 * Classifies a failed instantiation: a lack of memory is the machine's fault, and all else the
 * file's.
 */
export function failedToStart(cause: unknown): KilnError {
  return cause instanceof RangeError
    ? new KilnError("the host has no memory left for the witness generator", { cause })
    : notAGenerator(messageOf(cause));
}
