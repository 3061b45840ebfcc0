import type { Gpu } from "../gpu/gpu.ts";
import { CALLBACK, checkOptions } from "../gpu/options.ts";
import { CALL_RULES, type CallOptions, checkCall } from "../gpu/progress.ts";
import { type ByteSource, sourceOf } from "../io/sources.ts";
import type { ProofResult } from "./formats/proof_json.ts";
import { readWitness, type Witness } from "./formats/wtns.ts";
import { readProvingKey } from "./formats/zkey.ts";
import { FittedKey } from "./prove/fitted_key.ts";
import {
  enterStage,
  HostKey,
  proveOnce,
  PROVER_RULES,
  type ProverOptions,
  proveWith,
} from "./prove/prove.ts";
import { Circuit } from "./witness/circuit.ts";
import type { WitnessOptions } from "./witness/generator.ts";
import { type CircuitInput, parseCircuitInput } from "./witness/input.ts";

/** A circuit's witness generator and what to run it on. */
export interface WitnessRecipe {
  /** The input signals, or the text of `input.json`, whose numbers are then read exactly. */
  readonly input: CircuitInput | string;
  /** The `.wasm` that circom made. Compile it once when there are many inputs. */
  readonly wasm: Uint8Array | WebAssembly.Module;
}

function checkFullOptions(
  options: ProverOptions & WitnessOptions,
): ProverOptions & WitnessOptions {
  return checkOptions(options, { ...PROVER_RULES, onLog: CALLBACK });
}

async function generate(
  { input, wasm }: WitnessRecipe,
  options: ProverOptions & WitnessOptions,
): Promise<Witness> {
  enterStage("computing the witness", options);
  const signals = typeof input === "string" ? parseCircuitInput(input) : input;
  return await (await Circuit.load(wasm)).witness(signals, options);
}

/**
 * Makes Groth16 proofs under one key, which it keeps on the device. Calls may overlap.
 *
 * @example
 * ```ts
 * import { Gpu, Prover } from "../../mod.ts";
 *
 * const folder = "tests/groth16/fixtures/bn254";
 * using gpu = await Gpu.open();
 * using prover = await Prover.load(gpu, await Deno.readFile(`${folder}/circuit.zkey`));
 * const wasm = await Deno.readFile(`${folder}/circuit.wasm`);
 * for (const x of [2, 3]) {
 *   const input = { x, matrix: [[1, 2], [3, 4]], determinant: -2 };
 *   const { publicSignals } = await prover.fullProve({ input, wasm });
 *   console.log(publicSignals[0]); // 13, then 32
 * }
 * ```
 */
export class Prover implements Disposable {
  readonly #key: { device: FittedKey; host: HostKey };
  readonly #options: ProverOptions;

  private constructor(key: { device: FittedKey; host: HostKey }, options: ProverOptions) {
    this.#key = key;
    this.#options = options;
  }

  /**
   * Streams a proving key to the device.
   *
   * @param gpu The device that holds it.
   * @param zkey The contents of a `.zkey`. A key that does not fit `memoryBytes` is read again for
   *   each proof, so keep its source open for as long as the prover.
   * @param options They apply to every proof too, except for `signal`.
   * @throws {InputError} when the key is malformed, or an option is out of range.
   * @throws {OutOfMemoryError} when even slices of the key do not fit `memoryBytes` or the device.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async load(
    gpu: Gpu,
    zkey: Uint8Array | ByteSource,
    options: ProverOptions & WitnessOptions = {},
  ): Promise<Prover> {
    options = checkFullOptions(options);
    const key = await readProvingKey(sourceOf(zkey));
    enterStage("loading the key", options);
    const host = new HostKey(key.header);
    const { memoryBytes, precompute, signal } = options;
    const device = await FittedKey.load(gpu, key, { memoryBytes, precompute, signal });
    return new Prover({ device, host }, { ...options, signal: undefined });
  }

  /**
   * Proves a witness.
   *
   * @param witness The contents of a `.wtns` file.
   * @param options For this proof alone. `onProgress` takes the place of the prover's.
   * @throws {InputError} when the file is malformed, or its curve or length is not the key's.
   * @throws {ProofError} when the proof fails its check, as it does if the witness does not satisfy
   *   the circuit.
   * @throws {OutOfMemoryError} when the device runs out even with the smallest slices.
   */
  async prove(
    witness: Uint8Array | ByteSource,
    options?: CallOptions<string>,
  ): Promise<ProofResult> {
    const all = { ...this.#options, ...checkCall(options) };
    return await proveWith(this.#key, await readWitness(sourceOf(witness)), all);
  }

  /**
   * Computes a witness on the calling thread, and proves it.
   *
   * @param recipe The circuit's `.wasm` and its input signals.
   * @param options For this proof alone. `onProgress` and `onLog` take the place of the prover's.
   * @throws {InputError} when the input or the `.wasm` is malformed, the circuit rejects the input,
   *   or the witness does not fit the key.
   * @throws {ProofError} when the proof fails its check.
   * @throws {OutOfMemoryError} when the device runs out even with the smallest slices.
   */
  async fullProve(
    recipe: WitnessRecipe,
    options?: CallOptions<string> & WitnessOptions,
  ): Promise<ProofResult> {
    // As a callback of `map`, it gets an index in the place of the options.
    const own = typeof options === "number"
      ? {}
      : checkOptions(options, { ...CALL_RULES, onLog: CALLBACK });
    const all = { ...this.#options, ...own };
    return await proveWith(this.#key, await generate(recipe, all), all);
  }

  /** Releases the key's device memory. */
  [Symbol.dispose](): void {
    this.#key.device[Symbol.dispose]();
  }
}

/**
 * Makes one proof from the contents of a `.zkey` and a `.wtns` file, as `snarkjs.groth16.prove` does.
 *
 * @param gpu The device to prove on. The key does not stay on it.
 * @param files The contents of the `.zkey` and of the `.wtns` file.
 * @param options The check, the memory budget, the signal and progress.
 * @throws {InputError} when a file is malformed, the two do not match, or an option is out of
 *   range.
 * @throws {ProofError} when the proof fails its check, as it does if the witness does not satisfy
 *   the circuit.
 * @throws {OutOfMemoryError} when even slices of the key do not fit `memoryBytes` or the device.
 * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
 *
 * @example
 * ```ts
 * import { Gpu, prove } from "../../mod.ts";
 *
 * const read = (name: string) => Deno.readFile(`tests/groth16/fixtures/bn254/${name}`);
 * using gpu = await Gpu.open();
 * const files = { zkey: await read("circuit.zkey"), witness: await read("witness.wtns") };
 * const { proof, publicSignals } = await prove(gpu, files);
 * console.log(proof.pi_a, publicSignals);
 * ```
 */
export async function prove(
  gpu: Gpu,
  { zkey, witness }: { zkey: Uint8Array | ByteSource; witness: Uint8Array | ByteSource },
  options: ProverOptions = {},
): Promise<ProofResult> {
  options = checkOptions(options, PROVER_RULES);
  const key = await readProvingKey(sourceOf(zkey));
  return await proveOnce(
    gpu,
    { key, witness: await readWitness(sourceOf(witness)) },
    options,
  );
}

/**
 * Computes a witness and makes one proof of it, as `snarkjs.groth16.fullProve` does.
 *
 * @param gpu The device to prove on. The key does not stay on it.
 * @param files The input signals, and the contents of the circuit's `.wasm` and `.zkey`.
 * @param options The check, the memory budget, the signal, progress and the circuit's `log()`.
 * @throws {InputError} when the input or a file is malformed, the circuit rejects the input, the
 *   files do not match, or an option is out of range.
 * @throws {ProofError} when the proof fails its check.
 * @throws {OutOfMemoryError} when even slices of the key do not fit `memoryBytes` or the device.
 * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
 *
 * @example
 * ```ts
 * import { fullProve, Gpu } from "../../mod.ts";
 *
 * const read = (name: string) => Deno.readFile(`tests/groth16/fixtures/bn254/${name}`);
 * using gpu = await Gpu.open();
 * const { publicSignals } = await fullProve(gpu, {
 *   input: { x: "0x10", matrix: [[1, 0], [0, 1]], determinant: 1 },
 *   wasm: await read("circuit.wasm"),
 *   zkey: await read("circuit.zkey"),
 * });
 * console.log(publicSignals); // ["4098", "1"]
 * ```
 */
export async function fullProve(
  gpu: Gpu,
  { zkey, ...recipe }: WitnessRecipe & { zkey: Uint8Array | ByteSource },
  options: ProverOptions & WitnessOptions = {},
): Promise<ProofResult> {
  options = checkFullOptions(options);
  const key = await readProvingKey(sourceOf(zkey));
  return await proveOnce(gpu, { key, witness: await generate(recipe, options) }, options);
}
