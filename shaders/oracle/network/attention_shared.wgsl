// Attention with keys and values staged in workgroup memory. A set of SHARERS lanes computes the
// same chunk of a head's output, for four queries each, and loads each 4 × 4 block of keys or
// values once for the whole set. With heads of 64, that cuts the loads from device memory from 1.67
// bytes for each multiplication to 0.79.
#include "running_softmax.wgsl"

// The workgroup size is not GROUP_SIZE, because with 256 lanes `blocks` alone would fill the
// workgroup memory that WebGPU guarantees.
const LANES = CHUNKS_PER_GROUP * SHARERS;

var<workgroup> blocks: array<mat4x4f, LANES>;
var<workgroup> agreed_tile: QueryTile;

// Loads CHUNK blocks, from texel `first` on, into `blocks` at the index of the first lane of this
// lane's set.
fn share_blocks(lane: u32, first: u32, key_rows: FourRows) {
  workgroupBarrier();
  if (lane % SHARERS < CHUNK) { blocks[lane] = keys_values_block(first + lane % SHARERS, key_rows); }
  workgroupBarrier();
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  const ACROSS = (CHUNKS + CHUNKS_PER_GROUP - 1u) / CHUNKS_PER_GROUP;
  let number = first_group + group.x;
  if (number / ACROSS >= extent.tiles) { return; }
  if (lane == 0u) { agreed_tile = tiles[extent.first_tile + number / ACROSS]; }
  let tile = workgroupUniformLoad(&agreed_tile);
  // A lane with no chunk or no query of its own must still load blocks and reach the barriers.
  let wanted = number % ACROSS * CHUNKS_PER_GROUP + lane / SHARERS;
  let chunk = min(wanted, CHUNKS - 1u) * CHUNK;
  let head = chunk / HEAD_TEXELS * HEAD_TEXELS;
  let own_query = lane % SHARERS * 4u;
  let query_rows = four_queries(tile, own_query);
  let sharers = lane - lane % SHARERS;

  var softmax = no_keys_yet();
  var sums: array<mat4x4f, CHUNK>;
  for (var key = 0u; key < tile.keys; key += 4u) {
    let key_rows = four_keys(tile, key);
    var scores = mat4x4f();
    var x = 0u;
    loop {
      share_blocks(lane, head + x, key_rows);
      for (var i = 0u; i < CHUNK; i++) { // unrollable
        scores += transpose(queries_block(head + x + i, query_rows)) * blocks[sharers + i];
      }
      continuing {
        x += CHUNK;
        break if x == HEAD_TEXELS;
      }
    }
    softmax = with_scores(softmax, scores, tile.keys - key);
    share_blocks(lane, TEXELS + chunk, key_rows);
    for (var i = 0u; i < CHUNK; i++) { // unrollable
      sums[i] = scale_each_query(sums[i], softmax.fade) + softmax.shares * transpose(blocks[sharers + i]);
    }
  }

  if (wanted >= CHUNKS || own_query >= tile.queries) { return; }
  for (var i = 0u; i < CHUNK; i++) { // unrollable
    store_mixed(chunk + i, query_rows, sums[i], softmax.total);
  }
}
