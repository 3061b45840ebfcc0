/**
 * Tables: arrays of `vec4u` that kernels only read. llvmpipe loads from a buffer a lane and a word at
 * a time, but from a texture a whole texel for all lanes at once. So where the profile says so, a
 * table is a texture, and otherwise a buffer.
 */
import type { Gpu } from "../gpu/gpu.ts";
import type { Shader } from "../gpu/shader.ts";
import { Arena } from "./arena.ts";
import { footprint } from "./bump.ts";
import type { Recorder } from "./recorder.ts";
import { Region } from "./region.ts";
import { createTexels, MAX_TEXELS_BYTES, ROW_TEXELS, type Texels, texelsBytes } from "./texels.ts";

export type Table = Region | Texels;

interface Form {
  readonly textures: boolean;
}

/** Declares the binding `name`, and `fn name_at(index: u32) -> vec4u`. Include it as "table name". */
export function tableShader({ textures }: Form, name: string): Shader {
  const [declaration, load] = textures
    ? [
      `var ${name}: texture_2d<u32>;`,
      `textureLoad(${name}, vec2u(index % ${ROW_TEXELS}u, index / ${ROW_TEXELS}u), 0)`,
    ]
    : [`var<storage, read> ${name}: array<vec4u>;`, `${name}[index]`];
  const code = `${declaration}\nfn ${name}_at(index: u32) -> vec4u { return ${load}; }`;
  return { name: `table ${name}`, code };
}

/** The device memory of a table of `size` bytes. */
export function tableBytes({ textures }: Form, size: number): number {
  return textures ? texelsBytes(size) : footprint(size);
}

/** The most bytes that a table can hold. */
export function largestTable({ device }: Gpu, { textures }: Form): number {
  return textures ? MAX_TEXELS_BYTES : device.limits.maxStorageBufferBindingSize;
}

/** A table of zeros. */
export async function createTable(
  gpu: Gpu,
  { textures }: Form,
  { size, owner }: { size: number; owner: DisposableStack },
): Promise<Table> {
  if (!textures) return owner.use(await Arena.create(gpu, size)).allocate(size);
  return owner.use(await gpu.checked("a table", () => createTexels(gpu, size)));
}

/** Copies `source` into the table from `offset` on. Both are multiples of 16 bytes. */
export function recordFill(recorder: Recorder, source: Region, table: Table, offset = 0): void {
  if (table instanceof Region) recorder.copy(source, table.slice(offset));
  else recorder.copyToTexels(source, table, offset);
}

export function bindingOf(table: Table): Region | GPUTextureView {
  return table instanceof Region ? table : table.view;
}
