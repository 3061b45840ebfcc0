// The sparse matrix-vector product. Each invocation sums one piece of a row (see csr.ts), and adds
// it to sums[destination]. No two pieces of a dispatch share a destination, so no atomics are
// needed.
#include "Fr"
#include "RowSums"

struct Piece {
  start: u32,
  end: u32,
  destination: u32,
}

// A nonzero entry of the matrix A or B, laid out as in a .zkey.
struct Term { matrix_index: u32, row: u32, signal: u32, coefficient: array<u32, 8> }

var<uniform> params: RowSums;
var<storage, read> pieces: array<Piece>;
var<storage, read> terms: array<Term>;
// The witness in the first round, and the partial sums of long rows in later ones.
var<storage, read> values: array<FrWords>;
var<storage, read_write> sums: array<FrWords>;

@compute @workgroup_size(WORKGROUP)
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
      index = terms[term].signal;
    }
    var value = fr_unpack(values[index]);
    if weighted {
      let words = terms[term].coefficient;
      let low = vec4u(words[0], words[1], words[2], words[3]);
      let high = vec4u(words[4], words[5], words[6], words[7]);
      value = fr_mul(value, fr_unpack(FrWords(array(low, high))));
    }
    sum = fr_make_room(fr_add(sum, value));
  }
  sums[piece.destination] = fr_pack(sum);
}
