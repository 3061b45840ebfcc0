// Chooses a child by PUCT when the whole wave selects at once, and no lane sees another's choice.
//
// With k simulations in flight, puct_score of a child of weight n = 1 + visits is
//
//   mean / (1 + virtual_loss·k/n) + bonus / (1 + k/n),
//
// which falls as k grows. Sequential simulations would take these scores, over all children and all
// k, in descending order. So the t-th lane to arrive at the node, whose "ticket" is t, takes the
// child with the t-th highest score. It finds that score by bisection, in registers, over a
// shortlist of eight children. The statistics that it reads do not change during the dispatch, so
// the order in which lanes really run does not matter, and a software adapter builds the same kind
// of tree as a GPU.

#include "search/single/choose.wgsl"

const BISECTIONS = 20u;
// The cap on a count of simulations: more than a wave holds, and small enough that eight add up
// exactly in an f32.
const COUNTLESS = 65536.0;
const UNLISTED = -2.0;

// Four children, one in each component.
struct Quartet { node: vec4u, weight: vec4f, mean: vec4f, bonus: vec4f, rank: vec4f }

fn least(values: vec4f) -> f32 { return min(min(values.x, values.y), min(values.z, values.w)); }
fn most(values: vec4f) -> f32 { return -least(-values); }
fn sum_of(values: vec4f) -> f32 { return dot(values, vec4f(1.0)); }

fn running_sums(values: vec4f) -> vec4f {
  let pairs = values + vec4f(0.0, values.xyz);
  return pairs + vec4f(0.0, 0.0, pairs.xy);
}

fn first_of(marks: vec4<bool>) -> vec4<bool> {
  return marks & (running_sums(vec4f(marks)) == vec4f(1.0));
}

// Replaces the list's lowest-ranked entry with `child`, if `its_turn` is set and the child ranks
// higher. `child` is repeated in all four components.
fn shortlisted(list: Quartet, child: Quartet, its_turn: bool) -> Quartet {
  let lowest = first_of(list.rank == vec4f(least(list.rank)));
  let place = lowest & (child.rank > list.rank) & vec4(its_turn);
  return Quartet(
    select(list.node, child.node, place),
    select(list.weight, child.weight, place),
    select(list.mean, child.mean, place),
    select(list.bonus, child.bonus, place),
    select(list.rank, child.rank, place),
  );
}

// For each child, the number of values of k at which its score exceeds `level`. Setting the score
// equal to `level` gives a quadratic in k/n.
fn scores_above(list: Quartet, level: f32) -> vec4f {
  let loss = settings.virtual_loss;
  let excess = max(list.mean + list.bonus - level, vec4f());
  let slope = level * (1.0 + loss) - list.mean - loss * list.bonus;
  let divisor = slope + sqrt(slope * slope + 4.0 * level * loss * excess);
  return ceil(min(2.0 * excess * list.weight / max(divisor, vec4f(1e-20)), vec4f(COUNTLESS)));
}

// The shortlisted child that owns the score with exactly `ticket` higher scores above it.
fn ticket_holder(first: Quartet, second: Quartet, ticket: f32) -> u32 {
  var low = 0.0;
  var high = most(max(first.mean + first.bonus, second.mean + second.bonus));
  for (var turn = 0u; turn < BISECTIONS; turn++) {
    let level = 0.5 * (low + high);
    let too_low = sum_of(scores_above(first, level) + scores_above(second, level)) > ticket;
    low = select(low, level, too_low);
    high = select(level, high, too_low);
  }
  // Scores that are still between the two levels count as equal, and go in the list's order.
  let above = mat2x4f(scores_above(first, high), scores_above(second, high));
  let in_first = running_sums(max(scores_above(first, low) - above[0], vec4f()));
  let in_second = running_sums(max(scores_above(second, low) - above[1], vec4f())) + in_first.w;
  let left = vec4f(max(ticket - sum_of(above[0] + above[1]), 0.0));
  let from_first = dot(first.node, vec4u(first_of(in_first > left)));
  let from_second = dot(second.node, vec4u(first_of(in_second > left)));
  return select(from_second, from_first, from_first != NO_NODE);
}

fn choose(parent: Visit, first_child: u32, bundle: u32, rng: ptr<function, u32>) -> Choice {
  let ticket = parent.flags & IN_FLIGHT_MASK;
  let exploration = exploration_at(settings.exploration, f32(parent.visits + ticket));
  let first_play = first_play_at(parent);
  // Children are ranked by their score with ticket / 8 simulations in flight. Then every child that
  // should get more than an eighth of the simulations makes the shortlist.
  let share = ticket / 8u;

  var first = Quartet(vec4u(), vec4f(), vec4f(), vec4f(), vec4f(UNLISTED));
  var second = first;
  var favourite = NO_NODE;
  var highest_rank = UNLISTED;
  var children = 0u;
  for (var child = first_child; child != NO_NODE; children++) {
    let flags = node_get(child, FLAGS);
    let sibling = node_get(child, SIBLING);
    let weight = 1.0 + f32(i32(node_get(child, VISITS)));
    let sum = value_sum(child, minimax_word(child), weight - 1.0, first_play);
    let mean = max(sum / weight, 0.0);
    let bonus = exploration * prior_in(sibling) / weight;
    // A tiny hashed factor breaks ties, so that different tickets shortlist different children of
    // equal score.
    let tie_break = 1.0 + 0x1p-28f * f32(random_seed(child + (share << LINK_BITS)) >> 20u);
    let score = puct_score(mean * weight, bonus * weight, weight - 1.0, f32(share), settings.virtual_loss) * tie_break;
    let rank = select(score, UNLISTED, is_settled(flags));

    let entry = Quartet(vec4u(child), vec4f(weight), vec4f(mean), vec4f(bonus), vec4f(rank));
    let to_first = least(first.rank) <= least(second.rank);
    first = shortlisted(first, entry, to_first);
    second = shortlisted(second, entry, !to_first);
    favourite = select(favourite, child, rank >= highest_rank);
    highest_rank = max(highest_rank, rank);
    child = sibling & LINK_MASK;
  }

  // Rounding, or scores that are all zero, may leave the bisection with no child. The top-ranked
  // one is then taken.
  let holder = ticket_holder(first, second, f32(ticket));
  let node = select(holder, favourite, holder == NO_NODE);
  let visits = node_get(node, VISITS);
  let mean = value_sum(node, minimax_word(node), f32(visits), first_play) / f32(visits + 1u);
  let chosen = Visit(node, node_get(node, FLAGS), visits, mean);
  return Choice(chosen, children + BISECTIONS + 2u);
}
