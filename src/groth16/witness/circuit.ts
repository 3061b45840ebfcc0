import type { Curve } from "../../curves/curve.ts";
import { InputError, KilnError, messageOf } from "../../gpu/errors.ts";
import { suggest } from "../../io/input_errors.ts";
import { curveOfOrder } from "../formats/curve_names.ts";
import { requireKind } from "../formats/sections.ts";
import type { Witness } from "../formats/wtns.ts";
import { Circom1 } from "./circom1.ts";
import { Circom2 } from "./circom2.ts";
import { confine } from "./confine.ts";
import { type Generator, type InputSignal, PAGE_BYTES, type WitnessOptions } from "./generator.ts";
import { type CircuitInput, flattenInput } from "./input.ts";
import { MAX_WITNESS_MEMORY_BYTES, withinTime, type WitnessLimits } from "./limits.ts";
import { hashName, nameInSymbols, recoverNames } from "./signal_names.ts";

export const MAX_WASM_BYTES = 1 << 30;

/** Recovering a name takes a fraction of a second, so a message names only the first few. */
const MAX_NAMED = 6;

/** Gives the text of the circuit's `.sym` file, if there is one. It is called only on failure. */
export type SymbolsLoader = () => Promise<string | undefined>;

export interface CircuitOptions {
  readonly symbols?: SymbolsLoader;
  /** Without them the generator may take any time and memory. */
  readonly limits?: WitnessLimits;
}

/** Reports a trap, or a generator that lacks what circom gives it, as bad input. */
function guarded<T>({ seconds }: WitnessLimits, action: () => T): T {
  try {
    return withinTime(seconds, action);
  } catch (cause) {
    if (cause instanceof KilnError) throw cause;
    const hint = cause instanceof WebAssembly.RuntimeError ? "; did it divide by zero?" : "";
    throw new InputError(`the witness generator stopped: ${messageOf(cause)}${hint}`, { cause });
  }
}

function maxPagesOf({ memoryBytes = MAX_WITNESS_MEMORY_BYTES }: WitnessLimits): number {
  return Math.floor(memoryBytes / PAGE_BYTES);
}

export async function compile(
  wasm: Uint8Array,
  limits: WitnessLimits,
): Promise<WebAssembly.Module> {
  requireKind(wasm, "\0asm");
  const limited = limits.memoryBytes !== undefined && WebAssembly.validate(wasm as BufferSource);
  const bytes = limited ? confine(wasm, maxPagesOf(limits)) : wasm;
  return await WebAssembly.compile(bytes as BufferSource).catch((cause: unknown) => {
    throw new InputError(`the WebAssembly is damaged: ${messageOf(cause)}`, { cause });
  });
}

export function isCircom1(module: WebAssembly.Module): boolean {
  return WebAssembly.Module.exports(module).some(({ name }) => name === "getWitnessBuffer");
}

export function instantiate(module: WebAssembly.Module, limits: WitnessLimits): Promise<Generator> {
  return isCircom1(module) ? Circom1.create(module, maxPagesOf(limits)) : Circom2.create(module);
}

/** The inputs that nothing in `given` covers. A bus is listed whole and by field, so entries overlap. */
function missingInputs(inputs: readonly InputSignal[], given: Set<bigint>): InputSignal[] {
  const covered = inputs.filter(({ hash }) => given.has(hash));
  const missing: InputSignal[] = [];
  for (const input of inputs) {
    const meets = ({ first, size }: InputSignal): boolean =>
      first < input.first + input.size && input.first < first + size;
    if (!covered.some(meets) && !missing.some(meets)) missing.push(input);
    if (missing.length > MAX_NAMED) break;
  }
  return missing;
}

/** A compiled witness generator. It needs no device, and keeps nothing between runs. */
export class Circuit {
  readonly #module: WebAssembly.Module;
  readonly #curve: Curve;
  readonly #symbols: SymbolsLoader | undefined;
  readonly #limits: WitnessLimits;

  private constructor(module: WebAssembly.Module, curve: Curve, options: CircuitOptions) {
    this.#module = module;
    this.#curve = curve;
    this.#symbols = options.symbols;
    this.#limits = options.limits ?? {};
  }

  static async load(
    wasm: Uint8Array | WebAssembly.Module,
    options: CircuitOptions = {},
  ): Promise<Circuit> {
    const { limits = {} } = options;
    const module = wasm instanceof Uint8Array ? await compile(wasm, limits) : wasm;
    const instance = await instantiate(module, limits);
    return new Circuit(module, curveOfOrder(guarded(limits, () => instance.order)), options);
  }

  async witness(input: CircuitInput, options: WitnessOptions = {}): Promise<Witness> {
    const signals = flattenInput(input);
    const instance = await instantiate(this.#module, this.#limits);
    await this.#requireMatch(instance, signals);
    const { name: curve, fr: { modulus } } = this.#curve;
    const reduced = (value: bigint): bigint => (value % modulus + modulus) % modulus;
    const inputs = [...signals].map(([name, all]) => [hashName(name), all.map(reduced)] as const);
    return { curve, values: guarded(this.#limits, () => instance.run(inputs, options)) };
  }

  async #requireMatch(instance: Generator, signals: Map<string, bigint[]>): Promise<void> {
    const [hashes, sizes, needed] = guarded(this.#limits, () => {
      const hashes = [...signals.keys()].map(hashName);
      return [hashes, hashes.map((hash) => instance.sizeOf(hash)), instance.inputSize] as const;
    });
    let unknown: string | undefined;
    let total = 0;
    for (const [i, [name, { length }]] of [...signals].entries()) {
      const size = sizes[i];
      if (size === 0) unknown ??= name.slice(0, 80);
      else if (size !== length) {
        const expected = size === 1 ? "1 value" : `${size} values`;
        throw new InputError(`signal ${name}: expected ${expected}, found ${length}`);
      }
      total += size;
    }
    if (unknown === undefined && total >= needed) return;

    const missing = missingInputs(guarded(this.#limits, () => instance.inputs()), new Set(hashes));
    const names = await this.#namesOf(missing.slice(0, MAX_NAMED));
    if (unknown !== undefined) {
      const hint = suggest(unknown, names.filter((name) => name !== undefined));
      throw new InputError(`the circuit has no input signal "${unknown}"${hint}`);
    }
    const list = missing.map(({ first }, i) =>
      i === MAX_NAMED ? "and more" : names[i] ? `"${names[i]}"` : `number ${first} in the .sym file`
    );
    throw new InputError(
      `missing input signal ${list.join(", ")} (${total} of ${needed} values were given)`,
    );
  }

  async #namesOf(inputs: readonly InputSignal[]): Promise<(string | undefined)[]> {
    if (inputs.length === 0) return [];
    const symbols = await this.#symbols?.() ?? "";
    // The hash tells whether the file belongs to this circuit.
    const listed = inputs.map(({ first, hash }) => {
      const name = nameInSymbols(symbols, first);
      return name !== undefined && hashName(name) === hash ? name : undefined;
    });
    if (!listed.includes(undefined)) return listed;
    return recoverNames(inputs.map(({ hash }) => hash)).map((name, i) => listed[i] ?? name);
  }
}
