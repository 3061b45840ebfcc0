// One round of the allocator's stress test. Nodes are kept in slots that pass to another workgroup
// every round, and in the same dispatch some workgroups only allocate while others only free.

#include "pool.wgsl"
#include "random.wgsl"
#include "Round"
#include "Tally"

var<uniform> round: Round;
var<storage, read_write> slots: array<u32>;
var<storage, read_write> tally: Tally;

const OWNER = 1u;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
  // The share of its slots that this workgroup wants filled; the clamp makes extremes common.
  var group_rng = random_seed(round.seed + group.x);
  let appetite = saturate(round.fill + round.skew * (4.0 * random_fraction(&group_rng) - 2.0));
  var rng = random_seed(~round.seed + id.x);
  var done = vec4u();
  for (var i = id.x * SLOTS_PER_LANE; i < min((id.x + 1u) * SLOTS_PER_LANE, round.slots); i++) {
    let slot = (i + round.rotation) % round.slots;
    var node = slots[slot];
    let wanted = random_fraction(&rng) < appetite;
    if wanted && node == NO_NODE {
      node = pool_allocate(group.x);
      if node == NO_NODE {
        done.z++;
      } else {
        // A node that already has an owner was either allocated twice or not zeroed on reuse.
        done.w += u32(atomicExchange(&pool_nodes[pool_word(node, OWNER)], slot + 1u) != 0u);
        done.x++;
      }
    } else if !wanted && node != NO_NODE {
      done.w += u32(atomicLoad(&pool_nodes[pool_word(node, OWNER)]) != slot + 1u);
      done.y += u32(pool_free(group.x, node));
      node = NO_NODE;
    }
    slots[slot] = node;
  }
  atomicAdd(&tally.allocations, done.x);
  atomicAdd(&tally.frees, done.y);
  atomicAdd(&tally.refusals, done.z);
  atomicAdd(&tally.wrong_owners, done.w);
}
