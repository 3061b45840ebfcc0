// Coordinates of G1: elements of Fq.
#include "Fq"
#include "Fq.dot2"
#include "lanes_single.wgsl"
#include "coordinate_part.wgsl"

fn coord_one() -> Coord { return FQ_ONE; }
fn coord_times_b3(a: Coord) -> Coord { return fq_times(fq_make_room(fq_times(a, B3_REAL / 3)), 3); }
fn coord_conjugate(a: Coord) -> Coord { return a; }
fn coord_mul(a: Coord, b: Coord) -> Coord { return fq_mul(a, b); }

// a·b + c·d
fn coord_dot(a: Coord, b: Coord, c: Coord, d: Coord) -> Coord { return fq_dot2(a, b, c, d); }
