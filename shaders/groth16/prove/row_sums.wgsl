// Adds one short piece of a sparse row to its target. No two pieces of a dispatch share a target.
#include "Fr"
#include "RowSums"

struct Piece {
  start: u32,
  end: u32,
  destination: u32,
}

var<uniform> params: RowSums;
var<storage, read> pieces: array<Piece>;
var<storage, read> signals: array<u32>;
var<storage, read> coefficients: array<FrWords>;
// The witness in the first round, and the partial sums of long rows in later ones.
var<storage, read> values: array<FrWords>;
var<storage, read_write> sums: array<FrWords>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= params.pieces {
    return;
  }
  let piece = pieces[id.x];
  let weighted = params.weighted != 0u;
  var sum = fr_unpack(sums[piece.destination]);
  for (var term = piece.start; term < piece.end; term++) {
    var index = term;
    if weighted {
      index = signals[term];
    }
    var value = fr_unpack(values[index]);
    if weighted {
      value = fr_mul(value, fr_unpack(coefficients[term]));
    }
    sum = fr_add(sum, value);
  }
  sums[piece.destination] = fr_pack(sum);
}
