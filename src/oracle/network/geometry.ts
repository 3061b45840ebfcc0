/** How a model's matrices are padded and tiled on the device. */
import { alignUp } from "../../gpu/buffer.ts";
import type { DeviceProfile } from "../../gpu/profile.ts";
import type { OracleShape } from "../batch.ts";

/** Matrices are padded to a multiple of this many columns, which every tile divides. */
export const COLUMN_UNIT = 16;
/** The side of the largest texture that every adapter offers. */
export const MAX_TEXTURE_SIDE = 8192;
/** The queries that one invocation of the attention kernel takes. */
export const QUERIES_PER_TILE = 4;

/** The lanes that share each load through workgroup memory. A chunk has no more texels. */
export const SHARERS = 8;
/** The chunks that a workgroup of attention_shared.wgsl takes. */
export const CHUNKS_PER_GROUP = 8;

/** The most queries in a `QueryTile`. */
export function queriesInTile({ oracle }: DeviceProfile): number {
  return QUERIES_PER_TILE * (oracle.workgroupMemory ? SHARERS : 1);
}

/** The rows and columns of a product that a workgroup of linear_shared.wgsl takes. */
export function sharedTile({ oracle }: DeviceProfile): { rows: number; columns: number } {
  const { workgroupSize, tileRows, tileColumns } = oracle;
  return { rows: workgroupSize / SHARERS * tileRows, columns: SHARERS * tileColumns };
}

/** The texels of a row that each lane takes, unless that needs more than `MAX_ROW_LANES` lanes. */
const TEXELS_PER_LANE = 4;
/** A row's lanes must fit in one workgroup, even at the smallest workgroup size. */
const MAX_ROW_LANES = 64;

export function powerOfTwoFrom(least: number): number {
  return 2 ** (32 - Math.clz32(least - 1));
}

/** The lanes that share a token in a norm, and in the other kernels that go along its row. */
export function rowLanes({ width }: OracleShape, { oracle }: DeviceProfile): number {
  if (!oracle.workgroupMemory) return 1;
  return Math.min(MAX_ROW_LANES, powerOfTwoFrom(Math.ceil(width / 4 / TEXELS_PER_LANE)));
}

/** The texels of a head's output that one invocation of the attention kernel sums, at most. */
const MAX_CHUNK = 8;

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

export const MAX_WORLD_TOKENS = 8160;

/** The most tokens that one world may have. */
export function longestWorld(shape: OracleShape, passTokens: number, loopTurns: number): number {
  const swept = 4 * Math.floor(loopTurns / (headLayout(shape).texels + 1));
  return Math.min(passTokens, MAX_WORLD_TOKENS, swept);
}
