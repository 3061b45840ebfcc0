import type { Shader } from "./shader.ts";

type Scalar = "u32" | "i32" | "f32" | "atomic<u32>";

/** A flat struct of 32-bit scalars, declared once for both host and device. */
export interface Struct<Field extends string> {
  /** The WGSL declaration, to be included under the struct's name. */
  readonly shader: Shader;
  readonly byteLength: number;
  /** Fields that are left out are zero. */
  pack(values: Partial<Record<Field, number>>): Uint8Array<ArrayBuffer>;
  unpack(bytes: ArrayBuffer, byteOffset?: number): Record<Field, number>;
}

export function defineStruct<Field extends string>(
  name: string,
  fields: Record<Field, Scalar>,
): Struct<Field> {
  const members = Object.entries(fields) as [Field, Scalar][];
  const views = (buffer: ArrayBuffer, offset: number): Record<Scalar, Record<number, number>> => {
    const u32 = new Uint32Array(buffer, offset, members.length);
    const i32 = new Int32Array(buffer, offset, members.length);
    const f32 = new Float32Array(buffer, offset, members.length);
    return { u32, i32, f32, "atomic<u32>": u32 };
  };
  const body = members.map(([field, type]) => `  ${field}: ${type},\n`).join("");
  return {
    shader: { name, code: `struct ${name} {\n${body}}` },
    byteLength: 4 * members.length,
    pack(values) {
      const bytes = new Uint8Array(4 * members.length);
      const typed = views(bytes.buffer, 0);
      members.forEach(([field, type], index) => typed[type][index] = values[field] ?? 0);
      return bytes;
    },
    unpack(bytes, byteOffset = 0) {
      const typed = views(bytes, byteOffset);
      const entries = members.map(([field, type], index) => [field, typed[type][index]]);
      return Object.fromEntries(entries);
    },
  };
}
