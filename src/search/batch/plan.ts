/** A forest's options with every default filled in, and the sizes that follow from them. */
import { DEFAULT_BINDING_BYTES } from "../../gpu/device.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { DeviceProfile } from "../../gpu/profile.ts";
import type { NodePoolOptions } from "../../runtime/pool/node_pool.ts";
import { type Game, GameError, type Observation } from "../game/game.ts";
import { LANES, MAX_ACTIONS } from "../game/layout.ts";
import { MAX_FEATURES, MAX_TOKENS, requireObservation } from "../game/observation.ts";
import { playersActions, type Rules } from "../game/rules.ts";
import { ACTION_TOKEN } from "../game/signatures.ts";
import { checkedCapacity, tuningOf } from "../policy/options.ts";
import { MAX_NODES, NODE_WORDS } from "../tree/layout.ts";
import { BLOCK_PRIORS, ForestSettings, LEAF_BYTES } from "./layout.ts";
import { type LeafNetwork, oracleAtLeaves } from "./leaf_network.ts";
import type { ForestOptions, LeafFunction } from "./options.ts";

export const NO_MOVE_LIMIT = 2 ** 32 - 1;
/**
 * The most nodes in a root's "supply", its private free list (growth.wgsl), whose length is stored
 * in ten bits.
 */
const MAX_SUPPLY = 1023;
/** The most steps of a search between two refills of the supplies. */
const MOST_STEPS_SUPPLIED = 16;
/** The most simulations that one invocation runs in a dispatch, when leaves need no evaluation. */
const MOST_AT_ONCE = 8;
/** A supply allows for this many new chance nodes in each simulation. */
const THROWS_SUPPLIED = 8;
/**
 * Simulations are paired only if the roots have at most this many tokens in all, so that the
 * doubled batch still fits one pass of a large network.
 */
const MOST_PAIRED_TOKENS = 2 ** 14;
/**
 * The smallest default pool. The default allows four searches' worth of nodes for each root, on
 * average. A subtree that is kept over many moves can outgrow that, and with few roots there are no
 * smaller trees to make up for it.
 */
const FEWEST_DEFAULT_NODES = 1 << 18;

export interface ForestPlan {
  readonly rules: Rules;
  readonly roots: number;
  readonly simulations: number;
  readonly leaves: number;
  readonly gumbel: boolean;
  /**
   * Set if Gumbel runs two simulations of each root in a step. It is the most times in a search
   * that the second must be put off to the next step.
   */
  readonly waits?: number;
  readonly proofs: boolean;
  /** Whether values come from `game_evaluate`, and so may be as noisy as random playouts. */
  readonly playouts: boolean;
  readonly kind: "game" | "uniform" | "network" | "oracle" | "host";
  readonly evaluator: "game" | "uniform" | LeafNetwork | LeafFunction;
  /** Whether a leaf needs no evaluation, so that one invocation can make several whole simulations. */
  readonly immediate: boolean;
  readonly mostAtOnce: number;
  /** The width of a policy. */
  readonly actions: number;
  /** The actions that describe.wgsl reports on, which include chance's. */
  readonly described: number;
  /** How many values an evaluator gives for a position. */
  readonly results: number;
  readonly observation?: Observation;
  readonly pool: NodePoolOptions;
  /**
   * The sizes of a root's private free list: the reserve that is always `assured`, and the `full`
   * size, which lasts for `steps` steps.
   */
  readonly supply: Readonly<Record<"assured" | "full" | "steps", number>>;
  readonly settings: Uint8Array;
}

function evaluatorOf(
  { evaluator = "game" }: ForestOptions,
): Pick<ForestPlan, "kind" | "evaluator"> {
  if (typeof evaluator === "function") return { kind: "host", evaluator };
  if (typeof evaluator === "string") return { kind: evaluator, evaluator };
  if ("atLeaves" in evaluator) return { kind: "network", evaluator };
  return { kind: "oracle", evaluator: oracleAtLeaves(evaluator) };
}

function checkedObservation(
  { game, hasActionTokens }: Rules,
  kind: string,
  results: number,
): Observation | undefined {
  if (!game.observation && kind !== "oracle" && kind !== "network") return undefined;
  const observation = requireObservation(game, `the ${kind}`);
  if (kind !== "oracle") return observation;
  // The oracle reads each player's value at a token of its own.
  requireInteger("an observation's tokens", observation.tokens, [results, MAX_TOKENS]);
  if (hasActionTokens) return observation;
  throw new GameError(`${game.shader.name}: for the oracle it must declare "${ACTION_TOKEN}"`);
}

function requireBindable(
  { rules, roots, leaves, actions, observation }: ForestPlan,
): void {
  const tokenWords = observation ? observation.tokens * (observation.vocabularies.length + 1) : 0;
  const perRoot = Math.max(
    (1 + leaves) * rules.stateBytes,
    leaves * Math.max(LEAF_BYTES, 4 * tokenWords, 4 * (actions + 4)),
    8 * actions,
  );
  const most = Math.floor(DEFAULT_BINDING_BYTES / perRoot) - 1;
  if (roots <= most) return;
  throw new InputError(
    `with ${leaves} ${leaves > 1 ? "leaves" : "leaf"} each, a binding of 128 MiB holds ` +
      `${most} roots of ${rules.game.shader.name}, not ${roots}`,
  );
}

/** How many steps a search takes. */
export function stepsOf(
  { waits, leaves, immediate, supply }: ForestPlan,
  simulations: number,
): number {
  const most = Math.ceil((simulations + (waits ?? 0)) / (immediate ? supply.steps : leaves));
  return Math.min(most, simulations);
}

/**
 * Decides whether to run Gumbel's simulations in pairs, and if so gives the plan's `waits`. On a
 * large GPU a small batch's time goes to launching the oracle's dispatches, so pairing halves that
 * cost. The two visit different moves of the root, so the results are the same unless there is only
 * one move. The second waits whenever sequential halving must compare candidates: once for each
 * that survives into a phase, and in a last round that is cut short.
 */
function waitsOf(
  { oracle }: DeviceProfile,
  { observation }: Game,
  size: Record<"roots" | "simulations" | "candidates", number>,
): number | undefined {
  const waits = size.candidates + 2;
  const tokens = size.roots * (observation?.tokens ?? 1);
  const fits = tokens <= MOST_PAIRED_TOKENS &&
    (observation?.vocabularies?.length ?? 0) < MAX_FEATURES / 2;
  const pays = oracle.workgroupMemory && fits && 2 * waits <= size.simulations;
  return pays ? waits : undefined;
}

/** The options must have been checked. */
export function planForest(
  { profile }: Pick<Gpu, "profile">,
  rules: Rules,
  options: ForestOptions,
): ForestPlan {
  const { game } = rules;
  const { roots = 1024, simulations = 64, considered = 16 } = options;
  const { kind, evaluator } = evaluatorOf(options);
  const gumbel = options.policy !== "puct";
  const immediate = kind === "uniform";
  const actions = playersActions(rules);
  const asked = Math.min(options.leaves ?? 1, immediate ? 1 : simulations);
  const size = { roots, simulations, candidates: Math.min(considered, actions) };
  const waits = gumbel && kind === "oracle" && asked === 1
    ? waitsOf(profile, game, size)
    : undefined;
  const leaves = waits === undefined ? asked : 2;

  const blocks = Math.ceil(actions / BLOCK_PRIORS);
  const assured = blocks + Math.min(considered, actions);
  const fewest = roots * (1 + assured);
  if (fewest > MAX_NODES) {
    const most = Math.floor(MAX_NODES / (fewest / roots));
    throw new InputError(
      `the largest pool holds ${most} roots of ${game.shader.name}, not ${roots}`,
    );
  }
  // Estimates the nodes that a simulation allocates. A game with up to 128 actions seldom has most
  // of them legal, but a wider one often does.
  const perSimulation = 1 + Number(rules.hasChance) +
    (rules.blocks > 1 ? blocks : Math.min(blocks, 2));
  const roomy = Math.max(fewest + 4 * roots * simulations * perSimulation, FEWEST_DEFAULT_NODES);
  const capacity = checkedCapacity(options.maxNodes ?? Math.min(roomy, MAX_NODES), fewest);

  // The most nodes that one simulation takes from a supply. With several leaves, the supply is
  // refilled before each.
  const perStep = 1 + blocks + (rules.hasChance ? THROWS_SUPPLIED : 0);
  // Beyond one step's needs, the supplies hold at most an eighth of the spare nodes, so that a
  // small pool is not tied up in them.
  const room = Math.min((capacity - fewest) / roots / 8, MAX_SUPPLY - assured);
  // Simulations in one invocation share its limit on loop iterations, and a game with many actions
  // needs more for each ply.
  const mostAtOnce = immediate
    ? Math.min(MOST_AT_ONCE, Math.floor(MAX_ACTIONS / rules.actions))
    : 1;
  const mostSteps = immediate ? mostAtOnce : leaves > 1 ? 1 : MOST_STEPS_SUPPLIED;
  const steps = Math.max(1, Math.min(Math.floor(room / perStep), mostSteps));
  const supply = { assured, steps, full: Math.min(assured + steps * perStep, MAX_SUPPLY) };

  const tuning = tuningOf(game, options);
  const settings = ForestSettings.pack({
    roots,
    simulations,
    considered,
    assured,
    max_moves: NO_MOVE_LIMIT,
    seed: options.seed ?? 1,
    gumbel_scale: options.gumbelScale ?? 1,
    value_scale: options.valueScale ?? 0.1,
    exploration: tuning.exploration,
    first_play_reduction: tuning.firstPlayReduction,
    virtual_loss: tuning.virtualLoss ?? 1,
    dirichlet_alpha: options.dirichletAlpha ?? 0.3,
    dirichlet_share: options.dirichletShare ?? 0.25,
    temperature: options.temperature ?? 1,
    temperature_moves: options.temperatureMoves ?? 30,
  });
  const results = rules.alternating ? 1 : rules.players;
  const { freeLists: lists = Math.min(Math.ceil(roots / LANES), 256), freeListCapacity } = options;
  const plan = {
    rules,
    roots,
    simulations,
    leaves,
    kind,
    evaluator,
    actions,
    results,
    supply,
    settings,
    gumbel,
    waits,
    immediate,
    mostAtOnce,
    proofs: options.proofs ?? (!gumbel || typeof evaluator === "string"),
    playouts: kind === "game",
    described: rules.hasChance ? rules.actions : actions,
    observation: checkedObservation(rules, kind, results),
    pool: { nodeWords: NODE_WORDS, capacity, lists, listCapacity: freeListCapacity },
  };
  requireBindable(plan);
  return plan;
}
