// The online softmax that both attention kernels use (Milakov and Gimelshein, "Online Normalizer
// Calculation for Softmax", 2018): one sweep over the keys, with no attention matrix stored. An
// invocation takes up to four queries of one world and CHUNK texels of one head's output. Every
// vector here, and every column of a matrix, has one component for each query. The scale 1/√d is
// already in the queries, and masked tokens are not among the keys.
#include "pass.wgsl"
#include "QueryTile"
#include "queries_block"
#include "keys_values_block"

var<storage, read> tiles: array<QueryTile>;
var queries: texture_storage_2d<rgba32float, read>;
var keys_values: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;

const TEXELS = HEADS * HEAD_TEXELS;
const CHUNKS = TEXELS / CHUNK;

// `peak` is the running maximum and `total` the running denominator. `shares` are the unnormalised
// weights of the latest four keys, and `fade` rescales earlier sums to the new maximum.
struct Softmax { peak: vec4f, total: vec4f, fade: vec4f, shares: mat4x4f }

fn no_keys_yet() -> Softmax { return Softmax(vec4f(-3e38), vec4f(), vec4f(), mat4x4f()); }

// Updates the softmax with the scores of four keys, of which only the first `keys` are real.
fn with_scores(before: Softmax, scores: mat4x4f, keys: u32) -> Softmax {
  let peak = max(before.peak, max(max(scores[0], scores[1]), max(scores[2], scores[3])));
  let present = vec4f(FOUR < vec4u(keys));
  let shares = mat4x4f(
    exp(scores[0] - peak) * present[0],
    exp(scores[1] - peak) * present[1],
    exp(scores[2] - peak) * present[2],
    exp(scores[3] - peak) * present[3],
  );
  // Drivers compute exp(x) as exp2(x log2(e)). The initial `peak` would overflow that product, so
  // the argument is clamped.
  let fade = exp(max(before.peak - peak, vec4f(-1e30)));
  return Softmax(peak, before.total * fade + shares * vec4f(1.0), fade, shares);
}

fn scale_each_query(block: mat4x4f, factors: vec4f) -> mat4x4f {
  return mat4x4f(block[0] * factors, block[1] * factors, block[2] * factors, block[3] * factors);
}

// Returns four row numbers from `first + offset`, clamped to the last of `count` rows. A repeated
// query only stores the same result again.
fn four_rows(first: u32, offset: u32, count: u32) -> vec4u { return first + min(offset + FOUR, vec4u(count - 1u)); }

fn four_queries(tile: QueryTile, offset: u32) -> FourRows {
  return rows_at(four_rows(tile.first_query, offset, tile.queries), TEXELS);
}

fn four_keys(tile: QueryTile, offset: u32) -> FourRows {
  return rows_at(four_rows(tile.first_key, offset, tile.keys), 2u * TEXELS);
}

fn store_mixed(x: u32, rows: FourRows, sums: mat4x4f, total: vec4f) {
  let mixed = transpose(scale_each_query(sums, 1.0 / total));
  textureStore(output, vec2u(rows.x[0] + x, rows.y[0]), mixed[0]);
  textureStore(output, vec2u(rows.x[1] + x, rows.y[1]), mixed[1]);
  textureStore(output, vec2u(rows.x[2] + x, rows.y[2]), mixed[2]);
  textureStore(output, vec2u(rows.x[3] + x, rows.y[3]), mixed[3]);
}
