// Each invocation computes Σ scalar·point over one short run of terms, by Straus's method: all the
// terms share one chain of doublings, and each adds an entry of its point's table for each window.
// Nearly all the time of making keys goes here.
//
// With windows of no bits every scalar is 1, so the same code adds points. It also makes the tables,
// which are the running sums of one term that is repeated.
#include "Sums"
#include "point_double.wgsl"

struct Run { first: u32, count: u32, destination: u32 }
// `point` is twice the slot of the table's first entry, plus 1 if the term is subtracted.
struct Term { point: u32, scalar: u32 }

var<uniform> job: Sums;
var<storage, read> runs: array<Run>;
var<storage, read> terms: array<Term>;
// From recode.wgsl.
var<storage, read> parts: array<u32>;
// The factors of x and y for the endomorphism φ, and then for φ^(1 − PARTS).
var<storage, read> maps: array<CoordWords>;
var<storage, read> source: array<CoordWords>;
var<storage, read_write> destination: array<CoordWords>;

fn infinity() -> Point { return Point(Coord(), coord_nonzero(), Coord()); }

// Booth's signed digit, from −2^(w − 1) to 2^(w − 1). It takes the window's bits and the one below.
fn digit_of(scalar: u32, part: u32, window: u32) -> i32 {
  let width = job.window_bits;
  let position = window * width;
  let at = (scalar * PARTS + part) * PART_WORDS + position / 32u;
  let shift = position % 32u;
  let bits = ((parts[at] >> shift) | ((parts[at + 1u] << 1u) << (31u - shift))) & ((2u << width) - 1u);
  return select(i32((bits + 1u) >> 1u) - i32((bits >> width) << width), 1, width == 0u);
}

fn multiple_of(point: u32, digit: i32) -> Point {
  var multiple = infinity();
  if digit != 0 {
    let slot = point / 2u + u32(abs(digit)) - 1u;
    multiple = Point(
      coord_unpack(source[projective_at(slot, 0u)]),
      coord_negate_if(coord_unpack(source[projective_at(slot, 1u)]), (digit < 0) != (point % 2u == 1u)),
      coord_unpack(source[projective_at(slot, 2u)]),
    );
  }
  return multiple;
}

fn mapped(p: Point, map: u32) -> Point {
  let x = coord_mul(coord_conjugate(p.x), coord_unpack(maps[affine_at(map, 0u)]));
  var y = coord_conjugate(p.y);
  if MAP_SCALES_Y { y = coord_mul(y, coord_unpack(maps[affine_at(map, 1u)])); }
  return Point(x, y, coord_conjugate(p.z));
}

fn store(slot: u32, p: Point) {
  destination[projective_at(slot, 0u)] = coord_pack(p.x);
  destination[projective_at(slot, 1u)] = coord_pack(p.y);
  destination[projective_at(slot, 2u)] = coord_pack(p.z);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  // Runs come longest first. A software adapter gives each thread whole rows of the grid, so they
  // are dealt out by columns.
  let number = (group.x * GRID_ROWS + group.y) * POINTS_PER_WORKGROUP + take_part(lane);
  var run = Run();
  if number < job.count { run = runs[job.first + number]; }
  let turns = turns_together(run.count);
  if turns == 0u { return; }

  var sum = infinity();
  for (var window = job.windows; window > 0u; window--) {
    for (var i = 0u; i < job.window_bits; i++) { sum = point_double(sum); }
    // Part j stands for φ^j of its point. Rather than keep tables of those images, this is Horner's
    // rule in φ: the sum is mapped back as far as the last part, and forward after each.
    for (var part = job.parts; part > 0u; part--) {
      if job.parts > 1u { sum = mapped(sum, u32(part == PARTS)); }
      for (var i = 0u; i < turns; i++) {
        let live = i < run.count;
        let term = terms[run.first + select(0u, i, live && job.tabulates == 0u)];
        let digit = select(0, digit_of(term.scalar, part - 1u, window - 1u), live);
        sum = point_add(sum, multiple_of(term.point, digit));
        if live && job.tabulates != 0u { store(run.destination + i, sum); }
      }
    }
  }
  if run.count > 0u && job.tabulates == 0u { store(run.destination, sum); }
}
