// Attention without workgroup memory: each invocation takes a tile of up to four queries, and loads
// its keys and values itself.
#include "running_softmax.wgsl"

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let item = work_item(invocation, groups, extent.tiles * CHUNKS);
  if (item >= extent.tiles * CHUNKS) { return; }
  let tile = tiles[extent.first_tile + item / CHUNKS];
  let chunk = item % CHUNKS * CHUNK;
  let head = chunk / HEAD_TEXELS * HEAD_TEXELS;
  let query_rows = four_queries(tile, 0u);

  var softmax = no_keys_yet();
  var sums: array<mat4x4f, CHUNK>;
  var key = 0u;
  loop {
    let key_rows = four_keys(tile, key);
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
    softmax = with_scores(softmax, scores, tile.keys - key);
    for (var i = 0u; i < CHUNK; i++) { // unrollable
      let values = keys_values_block(TEXELS + chunk + i, key_rows);
      sums[i] = scale_each_query(sums[i], softmax.fade) + softmax.shares * transpose(values);
    }
    continuing {
      key += 4u;
      break if key >= tile.keys;
    }
  }

  for (var i = 0u; i < CHUNK; i++) { // unrollable
    store_mixed(chunk + i, query_rows, sums[i], softmax.total);
  }
}
