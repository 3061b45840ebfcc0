import { InputError } from "../../gpu/errors.ts";

const MAX_HALF = 65_504;
const MIN_EXPONENT = -14;
const FRACTION_BITS = 10;

/** The bits of the nearest f16 to each value, ties to even. Node 20 has no `Float16Array`. */
export function halvesOf(values: Float32Array): Uint16Array<ArrayBuffer> {
  const words = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const halves = new Uint16Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size > MAX_HALF) {
      throw new InputError(`a weight of ${values[i]} is beyond f16's ${MAX_HALF}; use f32 weights`);
    }
    const exponent = Math.max(MIN_EXPONENT, (words[i] >>> 23 & 0xff) - 127);
    const exact = size * 2 ** (FRACTION_BITS - exponent);
    const rounded = Math.round(exact);
    const units = rounded - exact === 0.5 ? rounded & ~1 : rounded;
    // The leading one, and any carry from rounding, add to the exponent.
    halves[i] = words[i] >>> 31 << 15 | (exponent - MIN_EXPONENT << FRACTION_BITS) + units;
  }
  return halves;
}
