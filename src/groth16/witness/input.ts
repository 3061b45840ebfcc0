import { InputError } from "../../gpu/errors.ts";
import { integerOf, isRecord, MAX_JSON_DEPTH, parseExactJson } from "../../io/exact_json.ts";

/** A whole number (a string may be decimal or `0x` hex), a list of values, or a bus. */
export type SignalValue =
  | bigint
  | number
  | string
  | boolean
  | Uint8Array
  | readonly SignalValue[]
  | CircuitInput;

/** The inputs of a circuit's main component, by name. Values are taken modulo the field's order. */
export interface CircuitInput {
  /** The value of one signal. */
  readonly [signal: string]: SignalValue;
}

export const MAX_JSON_BYTES = 256 << 20;

/** The longest name of a signal, including the prefixes of the buses that hold it. */
const MAX_NAME_LENGTH = 512;

const NOT_AN_OBJECT = 'expected an object of signals, such as {"a": 1, "b": [2, 3]}';

/** Reads `input.json` without rounding any number. {@linkcode flattenInput} checks the values. */
export function parseCircuitInput(text: string): CircuitInput {
  const input = parseExactJson(text);
  if (!isRecord(input)) throw new InputError(NOT_AN_OBJECT);
  return input as CircuitInput;
}

/** The values under each name that the circuit knows: lists are flattened, and buses split. */
export function flattenInput(input: CircuitInput): Map<string, bigint[]> {
  if (!isRecord(input)) throw new InputError(NOT_AN_OBJECT);
  const signals = new Map<string, bigint[]>();

  function visit(value: unknown, at: { name: string; place: string; depth: number }): void {
    const { name, place } = at;
    const depth = at.depth + 1;
    if (depth > MAX_JSON_DEPTH + 1) throw new InputError(`signal ${name} is nested too deeply`);
    if (isRecord(value)) {
      for (const [field, inner] of Object.entries(value)) {
        const path = place ? `${place}.${field}` : field;
        if (path.length > MAX_NAME_LENGTH) {
          throw new InputError(
            `the name "${path.slice(0, 80)}…" is over ${MAX_NAME_LENGTH} characters`,
          );
        }
        visit(inner, { name: path, place: path, depth });
      }
    } else if (Array.isArray(value) || value instanceof Uint8Array) {
      for (const [i, inner] of value.entries()) {
        visit(inner, { name, place: `${place}[${i}]`, depth });
      }
    } else {
      if (!signals.has(name)) signals.set(name, []);
      const number = typeof value === "boolean" ? Number(value) : value;
      signals.get(name)!.push(integerOf(number, `signal ${place}`));
    }
  }

  visit(input, { name: "", place: "", depth: 0 });
  return signals;
}
