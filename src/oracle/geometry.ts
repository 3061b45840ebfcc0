/** How a model's matrices are padded and tiled on the device. */
import { alignUp } from "../gpu/buffer.ts";
import type { OracleShape } from "./shape.ts";

/** The sums that one invocation of a matrix product keeps. */
export interface Tile {
  readonly rows: number;
  readonly columns: number;
}

/** 64 sums and their operands fit the registers of a GPU's thread. */
export const HARDWARE_TILE: Tile = { rows: 8, columns: 8 };
/** On a CPU a load costs far more than a product, and this was the fastest of a dozen tiles. */
export const SOFTWARE_TILE: Tile = { rows: 12, columns: 16 };

/** Matrices are padded to a multiple of this many columns, which every tile divides. */
export const COLUMN_UNIT = 16;
/** The side of the largest texture that every adapter offers. */
export const MAX_TEXTURE_SIDE = 8192;
/** The queries that one invocation of the attention kernel takes. */
export const QUERIES_PER_TILE = 4;

/** The texels of a head's output that one invocation of the attention kernel sums, at most. */
const MAX_CHUNK = 8;
/** llvmpipe ends an invocation's loops silently after 65,535 turns in all. */
const MAX_LOOP_TURNS = 60_000;

export interface HeadLayout {
  /** The texels that an invocation sums. */
  readonly chunk: number;
  /** The texels of one head, a multiple of `chunk`. */
  readonly texels: number;
  /** The columns of all heads, with their padding. */
  readonly columns: number;
}

export function headLayout({ width, heads }: OracleShape): HeadLayout {
  const needed = Math.ceil(width / heads / 4);
  const chunk = Math.ceil(needed / Math.ceil(needed / MAX_CHUNK));
  const texels = alignUp(needed, chunk);
  return { chunk, texels, columns: 4 * heads * texels };
}

/** The most tokens that one world may have. */
export function longestWorld(shape: OracleShape, passTokens: number): number {
  return Math.min(passTokens, 4 * Math.floor(MAX_LOOP_TURNS / (headLayout(shape).texels + 1)));
}
