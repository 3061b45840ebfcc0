// Coordinates of G1: elements of Fq.
#include "Fq"
#include "Fq.dot2"

alias Coord = Fq;
alias CoordWords = FqWords;

fn coord_one() -> Coord { return FQ_ONE; }
fn coord_add(a: Coord, b: Coord) -> Coord { return fq_add(a, b); }
fn coord_sub(a: Coord, b: Coord) -> Coord { return fq_sub(a, b); }
fn coord_times(a: Coord, k: i32) -> Coord { return fq_times(a, k); }
fn coord_times_b3(a: Coord) -> Coord { return fq_times(a, B3_REAL); }
fn coord_conjugate(a: Coord) -> Coord { return a; }
fn coord_carry(a: Coord) -> Coord { return fq_carry(a); }
fn coord_unpack(words: CoordWords) -> Coord { return fq_unpack(words); }
fn coord_pack(a: Coord) -> CoordWords { return fq_pack(a); }
fn coord_same(a: CoordWords, b: CoordWords) -> bool { return fq_same(a, b); }
fn coord_mul(a: Coord, b: Coord) -> Coord { return fq_mul(a, b); }

// a·b + c·d
fn coord_dot(a: Coord, b: Coord, c: Coord, d: Coord) -> Coord { return fq_dot2(a, b, c, d); }
