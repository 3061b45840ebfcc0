// Coordinates of G2: elements re + im·i of Fq[i] / (i² + 1).
#include "Fq.linear"
#include "products in Fq2"
#include "lanes_single.wgsl"

struct Coord { re: Fq, im: Fq }
struct CoordWords { re: FqWords, im: FqWords }

fn coord_one() -> Coord { return Coord(FQ_ONE, Fq()); }
fn coord_nonzero() -> Coord { return coord_one(); }
fn coord_add(a: Coord, b: Coord) -> Coord { return Coord(fq_add(a.re, b.re), fq_add(a.im, b.im)); }
fn coord_sub(a: Coord, b: Coord) -> Coord { return Coord(fq_sub(a.re, b.re), fq_sub(a.im, b.im)); }
fn coord_times(a: Coord, k: i32) -> Coord { return Coord(fq_times(a.re, k), fq_times(a.im, k)); }
fn coord_times_i(a: Coord) -> Coord { return Coord(fq_negate_if(a.im, true), a.re); }
fn coord_conjugate(a: Coord) -> Coord { return Coord(a.re, fq_negate_if(a.im, true)); }
fn coord_carry(a: Coord) -> Coord { return Coord(fq_carry(a.re), fq_carry(a.im)); }
fn coord_make_room(a: Coord) -> Coord { return Coord(fq_make_room(a.re), fq_make_room(a.im)); }
fn coord_unpack(words: CoordWords) -> Coord { return Coord(fq_unpack(words.re), fq_unpack(words.im)); }
fn coord_pack(a: Coord) -> CoordWords { return CoordWords(fq_pack(a.re), fq_pack(a.im)); }

fn coord_negate_if(a: Coord, negate: bool) -> Coord {
  return Coord(fq_negate_if(a.re, negate), fq_negate_if(a.im, negate));
}

fn coord_same(a: CoordWords, b: CoordWords) -> bool {
  return fq_same(a.re, b.re) && fq_same(a.im, b.im);
}

fn coord_times_b3(a: Coord) -> Coord {
  return coord_add(coord_times(a, B3_REAL), coord_times(Coord(fq_neg(a.im), a.re), B3_IMAGINARY));
}
