/** The element types of safetensors that can be read. */

function halfToNumber(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const [exponent, fraction] = [bits >> 10 & 0x1f, bits & 0x3ff];
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (0x400 + fraction) * (1 << exponent - 1) : fraction) / (1 << 24);
}

function fromHalf(buffer: ArrayBuffer): Float32Array {
  const halves = new Uint16Array(buffer);
  return new Float32Array(halves.length).map((_, i) => halfToNumber(halves[i]));
}

/** A bfloat16 is the upper half of an f32. */
function fromBrainFloat(buffer: ArrayBuffer): Float32Array {
  return new Float32Array(
    new Uint32Array(new Uint16Array(buffer)).map((bits) => bits << 16).buffer,
  );
}

const TYPES: [name: string, bytes: number, decode: (buffer: ArrayBuffer) => ArrayLike<number>][] = [
  ["F64", 8, (buffer) => new Float64Array(buffer)],
  ["F32", 4, (buffer) => new Float32Array(buffer)],
  ["F16", 2, fromHalf],
  ["BF16", 2, fromBrainFloat],
  ["I64", 8, (buffer) => Float64Array.from(new BigInt64Array(buffer), Number)],
  ["I32", 4, (buffer) => new Int32Array(buffer)],
  ["U32", 4, (buffer) => new Uint32Array(buffer)],
  ["I16", 2, (buffer) => new Int16Array(buffer)],
  ["U16", 2, (buffer) => new Uint16Array(buffer)],
  ["I8", 1, (buffer) => new Int8Array(buffer)],
  ["U8", 1, (buffer) => new Uint8Array(buffer)],
  ["BOOL", 1, (buffer) => new Uint8Array(buffer)],
];

export const ELEMENT_BYTES: ReadonlyMap<string, number> = new Map(
  TYPES.map(([name, bytes]) => [name, bytes]),
);

export const DECODERS: ReadonlyMap<string, (buffer: ArrayBuffer) => ArrayLike<number>> = new Map(
  TYPES.map(([name, , decode]) => [name, decode]),
);
