/** A game that a hash unfolds, and a plain search of it on the host. record_mctx.py has the same game. */
import type { Game, LeafFunction } from "../../../mod.ts";
import { hash } from "../random_trees.ts";

export const ACTIONS = 9;
export type State = readonly [key: number, plies: number];

export const HASHED: Game = {
  actions: ACTIONS,
  observation: { tokens: ACTIONS, vocabularies: [3, 5] },
  shader: {
    name: "hashed.wgsl",
    code: `#include "random.wgsl"
      struct State { key: u32, plies: u32 }
      fn roll(s: State, salt: u32) -> u32 { return random_seed(s.key + salt) >> 8u; }
      fn game_moves(s: State) -> vec4u {
        let over = s.plies == 0u || roll(s, 1u) % 8u == 0u;
        return vec4u(select((roll(s, 4u) | roll(s, 5u) | 1u) & 511u, 0u, over), 0u, 0u, 0u);
      }
      fn game_play(s: State, action: u32) -> State { return State(random_seed(s.key * 5u + 77u + action), s.plies - 1u); }
      fn game_outcome(s: State) -> f32 { return f32(roll(s, 2u) % 3u) / 2.0; }
      fn game_evaluate(s: State, seed: u32) -> f32 { return f32(roll(s, 3u)) / 16777216.0; }
      fn game_prior(s: State, action: u32) -> f32 { return f32(roll(s, 32u + action)) / 4194304.0; }
      fn game_feature(s: State, token: u32, feature: u32) -> u32 { return roll(s, 64u + token) % (3u + 2u * feature); }
      fn game_action_token(s: State, action: u32) -> u32 { return (action + s.plies) % 9u; }`,
  },
};

const roll = ([key]: State, salt: number) => hash(key + salt >>> 0) >>> 8;
const EVERY = [...Array(ACTIONS).keys()];

export function legalIn(state: State) {
  if (state[1] === 0 || roll(state, 1) % 8 === 0) return [];
  return EVERY.filter((action) => (roll(state, 4) | roll(state, 5) | 1) >> action & 1);
}
export const after = (
  [key, plies]: State,
  action: number,
): State => [hash(Math.imul(key, 5) + 77 + action >>> 0), plies - 1];
export const outcomeOf = (state: State) => roll(state, 2) % 3 / 2;
export const tokensOf = (state: State) =>
  EVERY.flatMap((token) => [3, 5].map((size) => roll(state, 64 + token) % size));
export const tokenFor = ([, plies]: State, action: number) => (action + plies) % ACTIONS;

/** The game's own evaluator, as a function on the host. */
export const ownAnswers = (({ count, states }) => {
  const words = new Uint32Array(states.buffer, states.byteOffset, 2 * count);
  const each = Array.from({ length: count }, (_, i): State => [words[2 * i], words[2 * i + 1]]);
  return {
    logits: each.flatMap((state) => EVERY.map((action) => roll(state, 32 + action) / 2 ** 22)),
    values: each.map((state) => roll(state, 3) / 2 ** 24),
  };
}) satisfies LeafFunction;

/** The noise that a forest draws for each action, at a ply of a game. */
export function gumbelNoise(seed: number, game: number, ply: number) {
  let own = hash(hash(seed) + game >>> 0);
  for (let i = 0; i < ply; i++) own = hash(own + 4 >>> 0);
  return EVERY.map((action) =>
    -Math.log(-Math.log(((hash(hash(own + 1 >>> 0) + action >>> 0) >>> 9) + 0.5) / 2 ** 23))
  );
}

const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const best = (among: number[], score: (action: number) => number) =>
  among.reduce((a, b) => score(b) > score(a) ? b : a);

export class TwinNode {
  readonly legal: number[];
  readonly children = new Map<number, TwinNode>();
  readonly estimate: number;
  readonly priors: number[];
  visits = 0;
  /** For the side to move here. */
  total = 0;

  /** With `playouts`, Gumbel does not rescale, and leaves all but the root to PUCT. */
  constructor(readonly state: State, readonly playouts = false) {
    this.legal = legalIn(state);
    this.estimate = this.legal.length > 0 ? roll(state, 3) / 2 ** 24 : outcomeOf(state);
    this.priors = this.softmax((action) => roll(state, 32 + action) / 2 ** 22);
  }

  softmax(logit: (action: number) => number) {
    const highest = Math.max(...this.legal.map(logit));
    const weights = EVERY.map((action) =>
      this.legal.includes(action) ? Math.exp(logit(action) - highest) : 0
    );
    return weights.map((weight) => weight / sum(weights));
  }

  child(action: number) {
    if (!this.children.has(action)) {
      this.children.set(action, new TwinNode(after(this.state, action), this.playouts));
    }
    return this.children.get(action)!;
  }

  get counts() {
    return EVERY.map((action) => this.children.get(action)?.visits ?? 0);
  }

  /** Each action's mean, or the mixed value if it has no visits. */
  get completed() {
    const { counts, priors } = this;
    const mean = (action: number) => 1 - this.child(action).total / counts[action];
    const visited = EVERY.filter((action) => counts[action] > 0);
    const weighted =
      sum(visited.map((a) => priors[a] * mean(a))) / sum(visited.map((a) => priors[a])) || 0;
    const mixed = (this.estimate + sum(counts) * weighted) / (1 + sum(counts));
    return EVERY.map((action) => counts[action] > 0 ? mean(action) : mixed);
  }

  get sigma() {
    const { completed } = this;
    const [low, high] = this.playouts ? [0, 0.1] : [Math.min(...completed), Math.max(...completed)];
    return completed.map((q) =>
      (50 + Math.max(...this.counts)) * 0.1 * (q - low) / Math.max(high - low, 1e-8)
    );
  }

  get improved() {
    const { sigma } = this;
    return this.softmax((action) => Math.log(this.priors[action]) + sigma[action]);
  }

  /** Returns the result for the side to move. */
  simulate(choose: (node: TwinNode) => number, first?: number): number {
    const isLeaf = this.visits === 0 || this.legal.length === 0;
    const result = isLeaf ? this.estimate : 1 - this.child(first ?? choose(this)).simulate(choose);
    this.visits++;
    this.total += result;
    return result;
  }
}

/** With the constant 1.5. Each move has one imagined visit of its parent's mean. */
function byPuct(node: TwinNode) {
  const { legal, completed, priors, counts } = node;
  const bonus = 1.5 * Math.sqrt(1 + sum(counts));
  const firstPlay = node.total / node.visits;
  return best(
    legal,
    (a) => (completed[a] * counts[a] + firstPlay + bonus * priors[a]) / (1 + counts[a]),
  );
}

function belowTheRoot(node: TwinNode) {
  if (node.playouts) return byPuct(node);
  const { legal, improved, counts } = node;
  return best(legal, (action) => improved[action] - counts[action] / (1 + sum(counts)));
}

export function gumbelSearch(
  root: TwinNode,
  noise: number[],
  { simulations = 64, considered = 16 },
) {
  if (root.visits === 0) root.simulate(belowTheRoot);
  const ranked = (actions: number[], sigma: number[]) => {
    const score = (action: number) => noise[action] + Math.log(root.priors[action]) + sigma[action];
    return actions.toSorted((a, b) => score(b) - score(a));
  };
  const candidates = ranked(root.legal, EVERY.map(() => 0)).slice(0, considered);
  const visits = EVERY.map(() => 0);
  const bestWith = (count: number) =>
    ranked(candidates.filter((action) => visits[action] === count), root.sigma)[0];
  const phases = Math.max(1, Math.ceil(Math.log2(candidates.length)));
  const schedule: number[] = [];
  for (let [width, round] = [candidates.length, 0]; schedule.length < simulations;) {
    const rounds = Math.max(1, Math.floor(simulations / (phases * width)));
    for (let i = 0; i < rounds; i++) schedule.push(...Array(width).fill(round++));
    width = Math.min(width, Math.max(2, width >> 1));
  }
  for (const count of schedule.slice(0, simulations)) {
    const action = bestWith(count);
    visits[action]++;
    root.simulate(belowTheRoot, action);
  }
  const { improved: policy, completed } = root;
  return {
    action: bestWith(Math.max(...visits)),
    policy,
    value: sum(policy.map((share, a) => share * completed[a])),
  };
}

/** With no noise. */
export function puctSearch(root: TwinNode, { simulations = 64 }) {
  for (let i = root.visits === 0 ? -1 : 0; i < simulations; i++) root.simulate(byPuct);
  const { counts, completed } = root;
  return {
    value: root.total / root.visits,
    action: best(root.legal, (a) => counts[a] + completed[a] / 2),
    policy: counts.map((count) => count / sum(counts)),
  };
}

export function openStates(count: number, plies = 6) {
  const all = Array.from({ length: 2 * count }, (_, key): State => [key, plies]);
  return all.filter((state) => legalIn(state).length > 0).slice(0, count);
}
