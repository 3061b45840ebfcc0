// Splits a scalar k into PARTS short ones, with k ≡ Σ parts[i]·λ^i modulo r, where λ is the
// endomorphism's eigenvalue (Gallant, Lambert and Vanstone 2001; Galbraith and Scott 2008).
//
// It reduces (k, 0, …) modulo the lattice of vectors v with Σ v[i]·λ^i ≡ 0, a limb at a time as in
// long division. Each step shifts in a limb of k and subtracts a nearby lattice vector, found by
// Babai rounding in f32 from the top limbs. A rounding error can only leave the parts a little
// longer, never wrong, and endomorphism.ts allows for that.
#include "lattice"

const LIMB_MASK = (1 << LIMB_BITS) - 1;

struct Digits { low: vec4u, high: vec4u }

fn shifted_up(words: vec4u, below: u32, bits: u32) -> vec4u {
  return (words << vec4u(bits)) | (vec4u(below, words.xyz) >> vec4u(32u - bits));
}

// Shifts the top `bits` bits out of k, and returns them as the first component of a vector of
// limbs.
fn take_limb(k: ptr<function, Digits>, bits: u32) -> Parts {
  var limb: Parts;
  limb.x = i32((*k).high.w >> (32u - bits));
  *k = Digits(shifted_up((*k).low, 0u, bits), shifted_up((*k).high, (*k).low.w, bits));
  return limb;
}

// Gives limb l of every part. The top limb is signed, and the others are not.
fn split(low: vec4u, high: vec4u) -> array<Parts, LIMBS> {
  var k = Digits(low, high);
  var v: array<Parts, LIMBS>;
  for (var l = 0u; l < LIMBS; l++) { // unrollable
    v[LIMBS - 1u - l] = take_limb(&k, select(LIMB_BITS, FIRST_LIMB_BITS, l == 0u));
  }
  for (var step = 0u; step < STEPS; step++) {
    let unit = f32(1 << LIMB_BITS);
    let top = (Floats(v[LIMBS - 1u]) * unit + Floats(v[LIMBS - 2u])) * unit + Floats(v[LIMBS - 3u]);
    let quotients = Parts(round(TO_QUOTIENTS * top));
    var sum = take_limb(&k, LIMB_BITS);
    for (var l = 0u; l < LIMBS; l++) { // unrollable
      let moved_up = v[l];
      for (var j = 0u; j < PARTS; j++) { // unrollable
        sum -= quotients[j] * BASIS[l][j];
      }
      v[l] = sum & Parts(LIMB_MASK);
      sum = (sum >> Unsigned(LIMB_BITS)) + moved_up;
    }
    v[LIMBS - 1u] += sum * (1 << LIMB_BITS);
  }
  return v;
}

struct Signed { magnitude: vec4u, negative: bool }

fn part_of(v: array<Parts, LIMBS>, part: u32) -> Signed {
  let negative = v[LIMBS - 1u][part] < 0;
  var limbs: array<i32, LIMBS>;
  var carry = 0;
  for (var l = 0u; l < LIMBS; l++) { // unrollable
    carry += select(v[l][part], -v[l][part], negative);
    limbs[l] = carry & LIMB_MASK;
    carry >>= LIMB_BITS;
  }
  var magnitude: vec4u;
  for (var l = 0u; l < LIMBS; l++) { // unrollable
    magnitude = shifted_up(magnitude, 0u, LIMB_BITS);
    magnitude.x |= u32(limbs[LIMBS - 1u - l]);
  }
  return Signed(magnitude, negative);
}

// Splits the scalar and passes each part to cut_digits, negated if `negative`. A scalar that is
// already as short as a part is not split.
fn cut_scalar(point: u32, low: vec4u, high: vec4u, negative: bool) {
  let whole = all(((low & BEYOND_A_PART) | high) == vec4u());
  var parts: array<Parts, LIMBS>;
  if !whole { parts = split(low, high); }
  for (var part = 0u; part < select(PARTS, 1u, whole); part++) {
    var own = part_of(parts, part);
    if whole { own = Signed(low, false); }
    cut_digits(point, part, own.magnitude, vec4u(), negative != own.negative);
  }
}
