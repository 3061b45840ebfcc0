// Attention in one sweep over the keys, with a running softmax, so that no score is ever stored.
// An invocation takes up to four queries of one world and CHUNK texels of one head's output.
// The scale 1/√d is already in the queries, and masked tokens are not among the keys.
#include "pass.wgsl"
#include "QueryTile"
#include "queries_block"
#include "keys_values_block"

var<storage, read> tiles: array<QueryTile>;
var queries: texture_storage_2d<rgba32float, read>;
var keys_values: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;

const TEXELS = HEADS * HEAD_TEXELS;

fn scale_each_query(block: mat4x4f, factors: vec4f) -> mat4x4f {
  return mat4x4f(block[0] * factors, block[1] * factors, block[2] * factors, block[3] * factors);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation) {
  const CHUNKS = TEXELS / CHUNK;
  let item = work_item(invocation, extent.tiles * CHUNKS);
  if (item >= extent.tiles * CHUNKS) { return; }
  let tile = tiles[extent.first_tile + item / CHUNKS];
  let chunk = item % CHUNKS * CHUNK;
  let head = chunk / HEAD_TEXELS * HEAD_TEXELS;
  // A short tile repeats its last query, and stores the same result again.
  let query_rows = tile.first_query + min(FOUR, vec4u(tile.queries - 1u));

  // Every vector from here on, and every column of a matrix, has one component for each query.
  var peak = vec4f(-3e38);
  var total = vec4f();
  var sums: array<mat4x4f, CHUNK>;
  var key = 0u;
  loop {
    let key_rows = tile.first_key + min(key + FOUR, vec4u(tile.keys - 1u));
    var scores = mat4x4f();
    var x = head;
    loop {
      let keys = keys_values_block(x, key_rows);
      scores += transpose(queries_block(x, query_rows)) * keys;
      continuing {
        x++;
        break if x == head + HEAD_TEXELS;
      }
    }
    let raised = max(peak, max(max(scores[0], scores[1]), max(scores[2], scores[3])));
    let present = vec4f(key + FOUR < vec4u(tile.keys));
    let shares = mat4x4f(
      exp(scores[0] - raised) * present[0],
      exp(scores[1] - raised) * present[1],
      exp(scores[2] - raised) * present[2],
      exp(scores[3] - raised) * present[3],
    );
    let fade = exp(peak - raised);
    peak = raised;
    total = total * fade + shares * vec4f(1.0);
    for (var i = 0u; i < CHUNK; i++) { // unrollable
      let values = keys_values_block(TEXELS + chunk + i, key_rows);
      sums[i] = scale_each_query(sums[i], fade) + shares * transpose(values);
    }
    continuing {
      key += 4u;
      break if key >= tile.keys;
    }
  }

  for (var i = 0u; i < CHUNK; i++) { // unrollable
    let mixed = transpose(scale_each_query(sums[i], 1.0 / total));
    textureStore(output, vec2u(chunk + i, query_rows.x), mixed[0]);
    textureStore(output, vec2u(chunk + i, query_rows.y), mixed[1]);
    textureStore(output, vec2u(chunk + i, query_rows.z), mixed[2]);
    textureStore(output, vec2u(chunk + i, query_rows.w), mixed[3]);
  }
}
