// Recodes scalars into signed window digits, which halve the number of buckets. Row d·parts + i of
// `keys` gets digit d of part i of each scalar, as the index of its bucket with the sign in the top
// bit. A zero digit leaves its key zero, and so never enters the sort.
#include "Sort"
#include "msm_tasks.wgsl"
#include "shorter_scalar.wgsl"

// The indirect dispatch of msm_sort.wgsl. It has only as many rows as the longest scalar has
// digits, so short scalars sort quickly.
struct Grid { columns: u32, rows: atomic<u32>, layers: u32 }

var<uniform> sort: Sort;
var<storage, read> scalars: array<FrWords>;
var<storage, read> finite: array<u32>;
var<storage, read_write> keys: array<u32>;
var<storage, read_write> grid: Grid;

fn cut_digits(point: u32, part: u32, low_words: vec4u, high_words: vec4u, negative: bool) {
  var low = low_words;
  var high = high_words;
  let width = sort.window_bits;
  let base = 1u << width;
  var carry = 0u;
  var row = part;
  var rows = 0u;
  var window = 0u;
  while carry != 0u || any((low | high) != vec4u()) {
    let digit = (low.x & (base - 1u)) + carry;
    carry = u32(2u * digit > base);
    low = (low >> vec4u(width)) | (vec4u(low.yzw, high.x) << vec4u(32u - width));
    high = (high >> vec4u(width)) | (vec4u(high.yzw, 0u) << vec4u(32u - width));
    let bucket = select(digit, base - digit, carry == 1u);
    let sign = select(0u, NEGATED, negative != (carry == 1u));
    if bucket != 0u { keys[row * sort.points + point] = (window * sort.window_slots + bucket) | sign; }
    rows = row + 1u;
    row += sort.parts;
    window = select(window + 1u, 0u, window + 1u == sort.windows);
  }
  if rows > atomicLoad(&grid.rows) { atomicMax(&grid.rows, rows); }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x == 0u {
    grid.columns = (sort.points - 1u) / (WORKGROUP * KEYS_PER_INVOCATION) + 1u;
    grid.layers = 1u;
  }
  if id.x >= sort.points || finite[id.x] == 0u { return; }
  cut_shorter(id.x, scalars[id.x]);
}
