import { alignUp } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { COLUMN_UNIT } from "./geometry.ts";
import { halvesOf } from "./halves.ts";

export const PRECISIONS = ["f32", "f16"] as const;
export type Precision = typeof PRECISIONS[number];

/** A load widens either to f32, so neither needs the feature `shader-f16`. */
export const FORMATS = { f32: "rgba32float", f16: "rgba16float" } as const;

/** Row-major floats on the host, whose rows are padded with zeros to `pitch`. */
export class HostMatrix {
  readonly pitch: number;
  readonly values: Float32Array<ArrayBuffer>;

  constructor(readonly rows: number, readonly columns: number) {
    this.pitch = alignUp(columns, COLUMN_UNIT);
    this.values = new Float32Array(rows * this.pitch);
  }

  static ofRows(rows: readonly ArrayLike<number>[]): HostMatrix {
    const matrix = new HostMatrix(rows.length, Math.max(...rows.map(({ length }) => length)));
    rows.forEach((row, index) => matrix.row(index).set(row));
    return matrix;
  }

  row(index: number): Float32Array {
    return this.values.subarray(index * this.pitch, (index + 1) * this.pitch);
  }
}

/** A matrix on the device. */
export interface Matrix {
  readonly view: GPUTextureView;
  /** With the padding. */
  readonly columns: number;
}

/**
 * Owns matrices, each a texture with four columns in a texel. A GPU serves textures through a cache
 * made for two-dimensional tiles, and llvmpipe loads a texel three times as fast as a `vec4f` from
 * a buffer. Call the methods inside `gpu.checked`.
 */
export class Textures implements Disposable {
  readonly #textures: GPUTexture[] = [];

  constructor(readonly gpu: Gpu) {}

  /** After each `bandRows` rows, the matrix continues to the right. */
  allocate(rows: number, columns: number, bandRows: number): Matrix {
    const pitch = alignUp(columns, COLUMN_UNIT);
    const texture = this.#create(Math.min(rows, bandRows), Math.ceil(rows / bandRows) * pitch);
    return { view: texture.createView(), columns: pitch };
  }

  upload({ rows, pitch, values }: HostMatrix, precision: Precision = "f32"): Matrix {
    const data = precision === "f16" ? halvesOf(values) : values;
    const texture = this.#create(rows, pitch, precision);
    const size = [texture.width, rows];
    this.gpu.device.queue.writeTexture({ texture }, data, {
      bytesPerRow: data.BYTES_PER_ELEMENT * pitch,
    }, size);
    return { view: texture.createView(), columns: pitch };
  }

  [Symbol.dispose](): void {
    for (const texture of this.#textures.splice(0)) texture.destroy();
  }

  #create(rows: number, pitch: number, precision: Precision = "f32"): GPUTexture {
    const texture = this.gpu.device.createTexture({
      label: "a network's matrix",
      size: [pitch / 4, rows],
      format: FORMATS[precision],
      usage: GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.COPY_DST,
    });
    this.#textures.push(texture);
    return texture;
  }
}
