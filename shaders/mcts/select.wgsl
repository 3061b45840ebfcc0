// Walks from the root to a leaf by PUCT, leaving a virtual loss on every node of the path.

#include "wave.wgsl"

// A node as the lane found it on arrival.
struct Visit {
  node: u32,
  flags: u32,
  visits: u32,
  // From 0 to 1, for the player whose move led here.
  mean: f32,
}

struct Choice {
  child: Visit,
  // What the children prove about their parent, or UNKNOWN.
  proof: u32,
}

fn choose(parent: Visit, first_child: u32, rng: ptr<function, u32>) -> Choice {
  let ahead = parent.flags & IN_FLIGHT_MASK;
  let total = f32(parent.visits + ahead + 1u);
  let exploration = settings.exploration * sqrt(total);
  let first_play = 1.0 - parent.mean - settings.first_play_reduction;
  // Lanes in lockstep read the same counts and would all take one path. Each knows from its ticket
  // how many are ahead of it, and guesses at random where those have gone.
  let unseen = 2.0 * f32(min(ahead, settings.lockstep_lanes)) / total;

  var best = Visit();
  var best_score = -2.0;
  var best_proven = 0u;
  var all_proven = true;
  for (var child = first_child; child != NO_NODE;) {
    let flags = node_get(child, FLAGS);
    let sibling = node_get(child, SIBLING);
    let visits = node_get(child, VISITS);
    let sum = f32(node_get(child, SCORE)) / f32(WIN) + first_play;
    let prior = prior_in(sibling);
    let done = f32(i32(visits));
    let seen = f32(i32(flags & IN_FLIGHT_MASK));
    let in_flight = seen + unseen * (done + prior * f32(ahead + 1u)) * random_fraction(rng);
    let proven = is_proven(flags);
    let mean = select(sum / (1.0 + done + settings.virtual_loss * in_flight), 0.5, proven);
    let puct = mean + exploration * prior / (1.0 + done + in_flight);
    let score = select(puct, -1.5, proven & (proven_value(flags) < DRAW));
    if score > best_score {
      best_score = score;
      best = Visit(child, flags, visits, sum / (1.0 + done));
    }
    best_proven = max(best_proven, proven_value(flags));
    all_proven &= proven;
    child = sibling & LINK_MASK;
  }
  return Choice(best, select(UNKNOWN, WIN - best_proven, all_proven | (best_proven > DRAW)));
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let lane = id.x;
  if lane >= control.budget || control.halt != HALT_RUNNING {
    descents[lane].leaf = NO_NODE;
    return;
  }
  var rng = random_seed(random_seed(control.seed + control.waves * 0x9e3779b9u) + lane);
  var state = states[0];
  let root = control.root;
  var at = Visit(root, node_add(root, FLAGS, 1u), node_get(root, VISITS), node_mean(root));
  var first_child = node_link(root, CHILD);
  var depth = 0u;
  var proof = UNKNOWN;
  var invalid = false;
  while first_child != NO_NODE && !is_proven(at.flags) && depth < MAX_DEPTH {
    let choice = choose(at, first_child, &rng);
    proof = choice.proof;
    invalid = !pool_is_live(choice.child.flags);
    if proof != UNKNOWN || invalid {
      break;
    }
    at = choice.child;
    at.flags = node_add(at.node, FLAGS, 1u);
    let link = node_get(at.node, CHILD);
    state = game_play(state, link >> LINK_BITS);
    first_child = link & LINK_MASK;
    depth++;
  }

  let value = select(proof, proven_value(at.flags), is_proven(at.flags));
  var ending = select(COUNT_ENDED_CHILDLESS, COUNT_ENDED_AT_PATH_CAP, depth == MAX_DEPTH);
  ending = select(ending, COUNT_ENDED_INVALID, invalid);
  ending = select(ending, COUNT_ENDED_TERMINAL, value != UNKNOWN);
  count(lane, ending, 1u);

  let ripe = depth == 0u || at.visits + (at.flags & IN_FLIGHT_MASK) >= control.threshold;
  var collided = false;
  if proof != UNKNOWN || (ending == COUNT_ENDED_CHILDLESS && ripe) {
    collided = (atomicOr(&pool_nodes[pool_word(at.node, FLAGS)], LOCKED) & LOCKED) != 0u;
    if !collided {
      descents[atomicAdd(&control.requests, 1u)].request = lane;
    }
  }
  descents[lane].leaf = at.node;
  descents[lane].depth = depth;
  descents[lane].value = value;
  descents[lane].seed = random_seed(rng);
  descents[lane].collided = u32(collided);
  states[1u + lane] = state;
}
