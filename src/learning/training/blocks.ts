/** A layer's weights in the blocks of 4 × 4 that gradient.wgsl and adamw.wgsl work on. */
import { alignUp } from "../../gpu/buffer.ts";
import type { Affine } from "../../oracle/formats/model.ts";
import { COLUMN_UNIT } from "../../oracle/network/geometry.ts";

export interface LayerSize {
  readonly inputs: number;
  readonly outputs: number;
}

/** The texels of a layer's inputs and outputs. The bias has one more row of blocks. */
export function texelsOf({ inputs, outputs }: LayerSize): [number, number] {
  return [Math.ceil(inputs / 4), alignUp(outputs, COLUMN_UNIT) / 4];
}

export function countBlocks(size: LayerSize): number {
  const [down, across] = texelsOf(size);
  return (down + 1) * across;
}

/**
 * Calls `visit` for each weight and bias, with its index in PyTorch's layout and its index in the
 * blocks.
 */
function forEachPlace(
  size: LayerSize,
  visit: (part: keyof Affine, own: number, inBlocks: number) => void,
): void {
  const [down, across] = texelsOf(size);
  const place = (input: number, output: number): number =>
    16 * ((input >> 2) * across + (output >> 2)) + 4 * (input & 3) + (output & 3);
  for (let output = 0; output < size.outputs; output++) {
    for (let input = 0; input < size.inputs; input++) {
      visit("weight", output * size.inputs + input, place(input, output));
    }
    visit("bias", output, place(4 * down, output));
  }
}

export function toBlocks(layer: Affine, size: LayerSize): Float32Array {
  const blocks = new Float32Array(16 * countBlocks(size));
  forEachPlace(size, (part, own, inBlocks) => blocks[inBlocks] = layer[part][own]);
  return blocks;
}

export function fromBlocks(blocks: Float32Array, size: LayerSize): Affine {
  const { inputs, outputs } = size;
  const layer = { weight: new Float32Array(outputs * inputs), bias: new Float32Array(outputs) };
  forEachPlace(size, (part, own, inBlocks) => layer[part][own] = blocks[inBlocks]);
  return layer;
}
