/** What can be learnt from a witness generator with no input from its author. */
import { InputError } from "../../gpu/errors.ts";
import { curveOfOrder } from "../../groth16/formats/curve_names.ts";
import { encodeWitness } from "../../groth16/formats/wtns.ts";
import type { KeyHeader } from "../../groth16/formats/zkey.ts";
import { STALE_KEY } from "../../groth16/prove/proof_error.ts";
import { compile, instantiate, isCircom1 } from "../../groth16/witness/circuit.ts";
import { discard, type Generator, type InputSignal } from "../../groth16/witness/generator.ts";
import { withinTime, type WitnessLimits } from "../../groth16/witness/limits.ts";

/** A run blocks the thread, and a generator may never end on an input that it does not expect. */
const GUESS_SECONDS = 1;
/** No run starts later than this. */
const GUESSING_MS = 2000;

/** The value of each of an input's signals, by the signal's number. */
type Guess = (input: InputSignal, signal: number) => number;

/** A bus is listed whole and then by field, and only the whole is set. */
function wholeInputs(generator: Generator): InputSignal[] {
  const inputs: InputSignal[] = [];
  for (const input of generator.inputs()) {
    const last = inputs.at(-1);
    if (!last || input.first >= last.first + last.size) inputs.push(input);
  }
  const complete = inputs.reduce((sum, { size }) => sum + size, 0) === generator.inputSize;
  return complete ? inputs : [];
}

export class GeneratorProbe {
  private constructor(
    private readonly module: WebAssembly.Module,
    private readonly limits: Required<WitnessLimits>,
  ) {}

  /** `wasm` must be one that `Circuit.load` has accepted. */
  static async of(
    wasm: Uint8Array,
    limits: Required<WitnessLimits>,
  ): Promise<GeneratorProbe> {
    return new GeneratorProbe(await compile(wasm, limits), limits);
  }

  /** Throws an `InputError` if no witness of this generator's can fit the key. */
  async requireFits({ curve, variables }: KeyHeader): Promise<void> {
    const generator = await this.#start();
    const { name } = curveOfOrder(withinTime(this.limits.seconds, () => generator.order));
    if (name !== curve) throw new InputError(`it is for the curve ${name}, the key for ${curve}`);
    const length = await this.#witnessLength().catch(() => undefined) ?? variables;
    if (length === variables) return;
    throw new InputError(`it has ${length} variables, but the key has ${variables}: ${STALE_KEY}`);
  }

  /**
   * A `.wtns` file, if the generator accepts a made-up input. Distinct values expose most
   * differences between two versions of a circuit, so they are tried first. If they are rejected,
   * it starts from all ones or all zeros, which pass more assertions, and makes distinct each input
   * that it can.
   */
  async guessWitness({ curve }: KeyHeader): Promise<Uint8Array | undefined> {
    const generator = await this.#start();
    const inputs = withinTime(this.limits.seconds, () => wholeInputs(generator));
    if (inputs.length === 0) return undefined;
    const deadline = performance.now() + GUESSING_MS;
    let values: Uint8Array | undefined;
    const accepts = async (guess: Guess): Promise<boolean> => {
      const found = performance.now() < deadline ? await this.#run(inputs, guess) : undefined;
      values = found ?? values;
      return found !== undefined;
    };
    if (!await accepts((_, signal) => signal + 1)) {
      const plain = await accepts(() => 1) ? 1 : await accepts(() => 0) ? 0 : undefined;
      if (plain === undefined) return undefined;
      const distinct = new Set<InputSignal>();
      for (const next of inputs) {
        distinct.add(next);
        if (!await accepts((input, signal) => distinct.has(input) ? signal + 1 : plain)) {
          distinct.delete(next);
        }
      }
    }
    return encodeWitness({ curve, values: values! });
  }

  async #run(inputs: readonly InputSignal[], guess: Guess): Promise<Uint8Array | undefined> {
    const generator = await this.#start();
    const given = inputs.map((input) => {
      const valueAt = (_: unknown, i: number): bigint => BigInt(guess(input, input.first + i));
      return [input.hash, Array.from({ length: input.size }, valueAt)] as const;
    });
    try {
      return withinTime(GUESS_SECONDS, () => generator.run(given, {}));
    } catch { /* Most circuits reject most inputs. */ }
  }

  #start(): Promise<Generator> {
    return instantiate(this.module, this.limits);
  }

  /** circom 2 tells it without a run. */
  async #witnessLength(): Promise<number | undefined> {
    if (isCircom1(this.module)) return undefined;
    const runtime = new Proxy({}, { get: () => discard });
    const { exports } = await WebAssembly.instantiate(this.module, { runtime });
    return withinTime(this.limits.seconds, exports.getWitnessSize as () => number);
  }
}
