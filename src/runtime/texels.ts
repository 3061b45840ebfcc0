/** A texture that stands for a long array of `vec4u`, row after row. */
import type { Gpu } from "../gpu/gpu.ts";
import type { Region } from "./region.ts";

const TEXEL_BYTES = 16;
/** With WebGPU's default of 8,192 rows, a texture holds 128 MiB. */
export const ROW_TEXELS = 1024;
const ROW_BYTES = ROW_TEXELS * TEXEL_BYTES;

/** @internal */
export interface Texels extends Disposable {
  /** The raw texture. */
  readonly texture: GPUTexture;
  /** What a kernel binds. */
  readonly view: GPUTextureView;
  /** How many bytes it holds. */
  readonly size: number;
}

const MAX_ROWS = 8192;
export const MAX_TEXELS_BYTES = MAX_ROWS * ROW_BYTES;

/** llvmpipe compiles a kernel again for a texture with a side that is a power of two, so none has one. */
function sidesOf(size: number): [width: number, height: number] {
  const uneven = (side: number): number => side & side - 1 ? side : Math.max(side + 1, 3);
  const rows = Math.ceil(size / ROW_BYTES);
  return [uneven(Math.min(size / TEXEL_BYTES, ROW_TEXELS)), rows < MAX_ROWS ? uneven(rows) : rows];
}

/** The device memory of a texture that holds `size` bytes. */
export function texelsBytes(size: number): number {
  const [width, height] = sidesOf(size);
  return width * height * TEXEL_BYTES;
}

/** Call it inside `gpu.checked`, which reports a failed allocation. */
export function createTexels({ device }: Gpu, size: number): Texels {
  const texture = device.createTexture({
    label: `a table of ${size} bytes`,
    size: sidesOf(size),
    format: "rgba32uint",
    usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST,
  });
  return { texture, view: texture.createView(), size, [Symbol.dispose]: () => texture.destroy() };
}

/** A range is at most three rectangles: the end of a row, whole rows, and the start of one. */
export function encodeCopyToTexels(
  encoder: GPUCommandEncoder,
  { buffer, offset: start, size }: Pick<Region, "buffer" | "offset" | "size">,
  { texture, offset }: { texture: GPUTexture; offset: number },
): void {
  for (let done = 0; done < size;) {
    const [x, y] = [(offset + done) % ROW_BYTES, Math.floor((offset + done) / ROW_BYTES)];
    const width = Math.min(size - done, ROW_BYTES - x);
    const rows = width === ROW_BYTES ? Math.floor((size - done) / ROW_BYTES) : 1;
    encoder.copyBufferToTexture(
      { buffer, offset: start + done, bytesPerRow: ROW_BYTES },
      { texture, origin: [x / TEXEL_BYTES, y] },
      [width / TEXEL_BYTES, rows],
    );
    done += width * rows;
  }
}
