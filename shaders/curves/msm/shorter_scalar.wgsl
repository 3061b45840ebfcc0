// Reduces a scalar modulo r and passes it to cut_scalar, which calls the including kernel's
// cut_digits for each of its parts.
#include "Fr.linear"
#include "cut_scalar"

// Uses the smaller of s and r − s, the latter with the point negated, so that −1 is as cheap as 1.
// Only the top words are compared. If they tie, s is within 2^224 of r/2, and so is still a bit
// shorter than r.
fn cut_shorter(index: u32, words: FrWords) {
  let scalar = fr_unpack(words);
  let positive = fr_pack(scalar).quads;
  let negative = fr_pack(fr_neg(scalar)).quads;
  let flipped = negative[1].w < positive[1].w;
  cut_scalar(index, select(positive[0], negative[0], flipped), select(positive[1], negative[1], flipped), flipped);
}
