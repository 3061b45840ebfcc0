/** Cuts a device batch into passes that fit the scratch matrices. */
import { alignUp } from "../../gpu/buffer.ts";
import { QUERIES_PER_TILE } from "../network/geometry.ts";
import type { PackedWorld } from "./pack.ts";

/** What a pass needs of its graph, or what a graph offers, in tokens. */
export interface PassLoad {
  readonly capacity: number;
  /** Of one world. */
  readonly longest: number;
}

export interface PassPlan {
  readonly loads: readonly PassLoad[];
  /** Two `Extent`s for each pass: its tokens and its reads. */
  readonly passes: Uint32Array;
  /** The `QueryTile`s. */
  readonly tiles: Uint32Array;
  /** For each read, its token's row in the pass. */
  readonly reads: Uint32Array;
}

const TILE_WORDS = 4;

/** Rounded up so that a pass's capacity bounds its query tiles as well as its tokens. */
function loadOf({ tokens }: PackedWorld): number {
  return alignUp(tokens, QUERIES_PER_TILE);
}

export function totalLoad(worlds: readonly PackedWorld[]): number {
  return worlds.reduce((sum, world) => sum + loadOf(world), 0);
}

function* cut(worlds: readonly PackedWorld[], capacity: number): Generator<PackedWorld[]> {
  let [first, load] = [0, 0];
  for (const [index, world] of worlds.entries()) {
    if (load + loadOf(world) > capacity) {
      yield worlds.slice(first, index);
      [first, load] = [index, 0];
    }
    load += loadOf(world);
  }
  yield worlds.slice(first);
}

export interface PassSizes {
  readonly passTokens: number;
  readonly tileQueries: number;
  /** Puts a pass's full tiles before the others, which lets a graph bound the work of each part. */
  readonly fullTilesFirst?: boolean;
}

export function planPasses(
  worlds: readonly PackedWorld[],
  { passTokens, tileQueries, fullTilesFirst = false }: PassSizes,
): PassPlan {
  const [passes, tiles, reads]: number[][] = [[], [], []];
  const loads: PassLoad[] = [];

  /** Adds the tiles for `count(world)` queries of each world, and the extent that covers them. */
  function addExtent(
    pass: readonly PackedWorld[],
    firstRow: number,
    count: (world: PackedWorld) => number,
  ): number {
    const firstTile = tiles.length / TILE_WORDS;
    const later: number[] = [];
    let [rows, firstKey] = [0, 0];
    for (const world of pass) {
      const end = rows + count(world);
      for (let query = rows; query < end; query += tileQueries) {
        const queries = Math.min(tileQueries, end - query);
        const list = fullTilesFirst && queries < tileQueries ? later : tiles;
        list.push(query, queries, firstKey, world.keys);
      }
      rows = end;
      firstKey += world.tokens;
    }
    for (const word of later) tiles.push(word);
    passes.push(rows, firstRow, tiles.length / TILE_WORDS - firstTile, firstTile);
    return rows;
  }

  let tokenCount = 0;
  for (const pass of cut(worlds, passTokens)) {
    const longest = pass.reduce((most, { tokens }) => Math.max(most, tokens), 0);
    loads.push({ capacity: totalLoad(pass), longest });
    tokenCount += addExtent(pass, tokenCount, (world) => world.tokens);
    addExtent(pass, reads.length, (world) => world.reads.length);
    let firstToken = 0;
    for (const world of pass) {
      for (const token of world.reads) reads.push(firstToken + token);
      firstToken += world.tokens;
    }
  }
  return {
    loads,
    passes: new Uint32Array(passes),
    tiles: new Uint32Array(tiles),
    reads: new Uint32Array(reads),
  };
}
