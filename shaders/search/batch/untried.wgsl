// The priors of a node's untried moves. Entry k of its blocks belongs to its k-th legal action, and
// is set to zero once that move has a node. Selection needs only the sum of these priors and the
// largest one.

#include "search/batch/nodes.wgsl"

// Priors are at least this, because zero marks a move that has been tried.
const LEAST_PRIOR = 1e-30;

struct Place { block: u32, word: u32 }

fn first_place(block: u32) -> Place {
  return Place(block, 1u);
}

fn place_after(place: Place) -> Place {
  if place.word < BLOCK_PRIORS { return Place(place.block, place.word + 1u); }
  return first_place(next_sibling_of(place.block));
}

fn prior_at(place: Place) -> f32 {
  return node_float(place.block, place.word);
}

// The index of the likeliest untried move among the legal ones.
fn favourite_of(node: u32) -> u32 {
  return node_get(node, PARENT) >> LINK_BITS;
}

fn place_of(first_block: u32, index: u32) -> Place {
  var block = first_block;
  if ACTIONS > BLOCK_PRIORS {
    for (var hops = index / BLOCK_PRIORS; hops > 0u; hops--) { block = next_sibling_of(block); }
  }
  return Place(block, 1u + index % BLOCK_PRIORS);
}

fn set_untried(node: u32, total: f32, favourite: u32) {
  node_set_float(node, UNTRIED, total);
  node_set(node, PARENT, node_link(node, PARENT) | (favourite << LINK_BITS));
}

// Recomputes the sum of the untried priors and the index of the largest. Call it whenever a node's
// blocks have changed.
fn recount_untried(node: u32, first_block: u32) {
  var total = 0.0;
  var largest = 0.0;
  var favourite = 0u;
  var block = first_block;
  var first = 0u;
  loop {
    for (var i = 0u; i < 7; i++) { // unrollable
      let prior = node_float(block, 1u + i);
      favourite = select(favourite, first + i, prior > largest);
      largest = max(largest, prior);
      total += prior;
    }
    continuing {
      first += BLOCK_PRIORS;
      block = next_sibling_of(block);
      break if (block == NO_NODE) | (ACTIONS <= BLOCK_PRIORS);
    }
  }
  set_untried(node, total, favourite);
}
