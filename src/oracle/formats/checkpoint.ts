import { InputError } from "../../gpu/errors.ts";
import { suggest } from "../../io/input_errors.ts";
import { decode, requireShape, type Safetensors, type Tensor } from "./safetensors.ts";

const WEIGHT_TYPES = ["F32", "F16", "BF16"];

/** The tensors of a model file under a prefix. It keeps track of the ones that were asked for. */
export class Checkpoint {
  readonly #tensors = new Map<string, Tensor>();
  readonly #used = new Set<string>();
  readonly #allNames: readonly string[];
  readonly #prefix: string;

  constructor({ tensors }: Safetensors, prefix: string) {
    this.#allNames = [...tensors.keys()];
    const dotted = `${prefix}.`;
    this.#prefix = this.#allNames.some((name) => name.startsWith(dotted)) ? dotted : prefix;
    for (const [name, tensor] of tensors) {
      if (name.startsWith(this.#prefix)) this.#tensors.set(name.slice(this.#prefix.length), tensor);
    }
  }

  get unused(): string[] {
    return [...this.#tensors.keys()].filter((name) => !this.#used.has(name));
  }

  /** The tensors of the file that lie outside the prefix. */
  get outside(): string[] {
    return this.#allNames.filter((name) => !name.startsWith(this.#prefix));
  }

  /** The name of a weight that a user gave with or without the prefix and the final `.weight`. */
  weightName(given: string): string {
    const bare = given.startsWith(this.#prefix) ? given.slice(this.#prefix.length) : given;
    const spellings = [given, `${given}.weight`, bare, `${bare}.weight`];
    return spellings.find((name) => this.#tensors.has(name)) ??
      `${bare.replace(/\.weight$/, "")}.weight`;
  }

  /** One more than the highest N among the names `stem.N.…`, so that a gap shows as missing. */
  count(stem: string): number {
    return [...this.#tensors.keys()].reduce((count, name) => {
      const index = name.startsWith(`${stem}.`) && /^\d+(?=\.)/.exec(name.slice(stem.length + 1));
      return index ? Math.max(count, Number(index[0]) + 1) : count;
    }, 0);
  }

  /** Checks a tensor's shape against `expected`, where a word matches any size, and returns it. */
  shape(name: string, expected: (number | string)[]): readonly number[] {
    return this.#find(name, expected).shape;
  }

  values(name: string, expected: number[]): Float32Array {
    const tensor = this.#find(name, expected);
    const values = decode(tensor, WEIGHT_TYPES) as Float32Array;
    for (let i = 0; i < values.length; i++) {
      if (Number.isFinite(values[i])) continue;
      throw new InputError(`tensor "${tensor.name}" holds ${values[i]} at element ${i}`);
    }
    return values;
  }

  #find(name: string, expected: (number | string)[]): Tensor {
    const tensor = this.#tensors.get(name);
    if (!tensor) {
      throw new InputError(`tensor "${this.#prefix}${name}" is missing${this.#hint(name)}`);
    }
    requireShape(tensor, expected);
    this.#used.add(name);
    return tensor;
  }

  #hint(name: string): string {
    const longer = this.#allNames.find((each) => each === name || each.endsWith(`.${name}`));
    if (longer) {
      return `; the file has "${longer}", so perhaps set prefix to "${
        longer.slice(0, -name.length)
      }"`;
    }
    // Among numbered names, the nearest one is only ever a sibling.
    return /\.\d+\./.test(name) ? "" : suggest(name, this.unused);
  }
}
