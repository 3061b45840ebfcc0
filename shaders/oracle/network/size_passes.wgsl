// Splits a batch that was built on the device into passes. All its worlds have the same length and
// every token's scores are read, so a pass's two extents, of tokens and of reads, are equal.
#include "Extent"

struct Sizes { length: u32, tiles: u32, worlds_per_pass: u32 }

var<uniform> sizes: Sizes;
var<storage, read> worlds: u32;
var<storage, read_write> passes: array<Extent>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= arrayLength(&passes) { return; }
  let first = id.x / 2u * sizes.worlds_per_pass;
  let here = min(worlds - min(worlds, first), sizes.worlds_per_pass);
  passes[id.x] = Extent(here * sizes.length, first * sizes.length, here * sizes.tiles, 0u);
}
