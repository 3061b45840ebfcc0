// Reduces a scalar and hands it to cut_scalar, whose parts go to the kernel's own cut_digits.
#include "Fr.linear"
#include "cut_scalar"

// Of s and r − s it takes the smaller, so that −1 is as cheap as 1. Top words that tie leave it
// within 2^224 of r/2, which still has a bit fewer than r.
fn cut_shorter(index: u32, words: FrWords) {
  let scalar = fr_unpack(words);
  let positive = fr_pack(scalar).quads;
  let negative = fr_pack(fr_neg(scalar)).quads;
  let flipped = negative[1].w < positive[1].w;
  cut_scalar(index, select(positive[0], negative[0], flipped), select(positive[1], negative[1], flipped), flipped);
}
