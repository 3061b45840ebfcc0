import { DEFAULT_BINDING_BYTES } from "../../gpu/device.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import { oneOf } from "../../io/input_errors.ts";
import { GameError, type Observation } from "../game/game.ts";
import { LANES, MAX_ACTIONS } from "../game/layout.ts";
import { NODE_WORDS } from "../tree/layout.ts";
import { MAX_NODES } from "../tree/layout.ts";
import { upTo, whole } from "../single/options.ts";
import type { Rules } from "../game/rules.ts";
import type { Oracle } from "../../oracle/oracle.ts";
import type { NodePoolOptions } from "../../runtime/pool/node_pool.ts";
import { BLOCK_PRIORS, ForestSettings, LEAF_BYTES, MAX_CONSIDERED } from "./layout.ts";

/** Positions to evaluate, none of them finished. */
export interface LeafBatch {
  /** How many there are, at least one. It changes from batch to batch. */
  readonly count: number;
  /** `[count, the bytes of State]`. */
  readonly states: Uint8Array<ArrayBuffer>;
  /** `[count, tokens, features]`, if the game has an observation. */
  readonly tokens?: Int32Array<ArrayBuffer>;
}

/** What a {@linkcode LeafFunction} says of a batch. */
export interface LeafAnswers {
  /** `[count, actions]`. The priors are the softmax of those of the legal actions. None may be NaN. */
  readonly logits: ArrayLike<number>;
  /** From 0 to 1: `[count]` for the side to move, or `[count, players]` in a game with `players`. */
  readonly values: ArrayLike<number>;
}

/** An evaluator on the host. It may be called again before its last call has been answered. */
export type LeafFunction = (leaves: LeafBatch) => LeafAnswers | Promise<LeafAnswers>;

/** Options of {@linkcode Forest.create}. */
export interface ForestOptions {
  /** How many searches run at once: 1 to 65,536, by default 1,024. */
  readonly roots?: number;
  /** The new simulations for each move: 1 to 65,536, by default 64. */
  readonly simulations?: number;
  /** How moves are explored and chosen. The default is `"gumbel"`. */
  readonly policy?: "gumbel" | "puct";
  /**
   * What scores the leaves: the game's own functions, which is the default; even priors and a draw;
   * an oracle on the same device; or a function.
   */
  readonly evaluator?: "game" | "uniform" | Oracle | LeafFunction;
  /** The leaves that each root has in flight, 1 to 256. More fill the batches of few roots. By default 1. */
  readonly leaves?: number;
  /** The pool's size, up to 4,194,303. By default it has room for about four searches of each root. */
  readonly maxNodes?: number;
  /** Decides all noise and chance, by default 1. */
  readonly seed?: number;
  /** Checks the whole pool after every move, and throws if anything is amiss. It is slow. */
  readonly audit?: boolean;
  /** Gumbel: the most moves that a root considers, 1 to 32, by default 16. */
  readonly considered?: number;
  /** Gumbel: the scale of the noise, by default 1. With 0, play is at its strongest. */
  readonly gumbelScale?: number;
  /** Gumbel: how far values outweigh priors, the paper's c_scale. By default 0.1. */
  readonly valueScale?: number;
  /** PUCT: its constant. The default is the game's, or 1.5. */
  readonly exploration?: number;
  /** PUCT: how far below its parent an untried move is rated. The default is the game's, or 0. */
  readonly firstPlayReduction?: number;
  /** PUCT: the concentration of the root's Dirichlet noise, 0.001 to 1,000, by default 0.3. */
  readonly dirichletAlpha?: number;
  /** PUCT: the share of that noise in the root's priors, by default 0.25. */
  readonly dirichletShare?: number;
  /** PUCT: moves are drawn in proportion to visits^(1 / temperature). By default 1; 0 takes the most. */
  readonly temperature?: number;
  /** PUCT: how many of a game's moves are so drawn before the most visited is taken. By default 30. */
  readonly temperatureMoves?: number;
}

export const MAX_ROOTS = 65_536;
export const MAX_SIMULATIONS = 65_536;
export const MAX_LEAVES = 256;
export const POLICIES = ["gumbel", "puct"] as const;
/** A supply's count has ten bits. */
const MAX_SUPPLY = 1023;
const MOST_STEPS_SUPPLIED = 16;
const MOST_AT_ONCE = 8;
/** The throws in a row for which a simulation is sure to have nodes. */
const THROWS_SUPPLIED = 8;
const MAX_TOKENS = 4096;
const MAX_FEATURES = 1024;
/** With few roots, one long-lived subtree may be most of the pool. */
const FEWEST_DEFAULT_NODES = 1 << 18;

/** What a forest needs of an oracle. */
export type Scorer = Pick<Oracle, "resident">;

/** The options with every default filled in. */
export interface ForestPlan {
  readonly rules: Rules;
  readonly roots: number;
  readonly simulations: number;
  readonly leaves: number;
  readonly gumbel: boolean;
  readonly kind: "game" | "uniform" | "oracle" | "host";
  readonly evaluator: "game" | "uniform" | Scorer | LeafFunction;
  /** Whether a leaf needs no evaluation, so that one invocation can make several whole simulations. */
  readonly immediate: boolean;
  readonly mostAtOnce: number;
  /** The width of a policy. */
  readonly actions: number;
  /** How many values an evaluator gives for a position. */
  readonly results: number;
  readonly observation?: Observation;
  readonly pool: NodePoolOptions;
  /** A root's supply of nodes: what it always has, and what lasts for so many steps. */
  readonly supply: Readonly<Record<"assured" | "full" | "steps", number>>;
  readonly settings: Uint8Array;
}

function kindOf(evaluator: ForestPlan["evaluator"]): ForestPlan["kind"] {
  if (typeof evaluator === "function") return "host";
  if (typeof evaluator === "object" && "resident" in evaluator) return "oracle";
  return oneOf("an evaluator that is no oracle or function", String(evaluator), [
    "game",
    "uniform",
  ]);
}

function checkedObservation(
  { game }: Rules,
  kind: string,
  results: number,
): Observation | undefined {
  const { observation, shader: { name } } = game;
  if (!observation) {
    if (kind !== "oracle") return undefined;
    throw new GameError(`${name}: the oracle needs the game's "observation"`);
  }
  const { tokens, vocabularies } = observation;
  // The oracle reads each player's value at a token of its own.
  requireInteger("an observation's tokens", tokens, [kind === "oracle" ? results : 1, MAX_TOKENS]);
  requireInteger("the number of its vocabularies", vocabularies?.length, [1, MAX_FEATURES]);
  for (const size of vocabularies) requireInteger("a vocabulary", size, [1, 2 ** 31 - 1]);
  return observation;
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

export function planForest(
  rules: Rules,
  options: ForestOptions,
): ForestPlan {
  const { game } = rules;
  const { evaluator = "game", policy = "gumbel", dirichletAlpha = 0.3 } = options;
  const roots = whole("roots", options.roots ?? 1024, [1, MAX_ROOTS]);
  const simulations = whole("simulations", options.simulations ?? 64, [1, MAX_SIMULATIONS]);
  const kind = kindOf(evaluator);
  const immediate = kind === "uniform";
  const leaves = Math.min(
    whole("leaves", options.leaves ?? 1, [1, MAX_LEAVES]),
    immediate ? 1 : simulations,
  );
  const considered = whole("considered", options.considered ?? 16, [1, MAX_CONSIDERED]);
  const actions = whole("a game's actions", game.actions ?? rules.actions, [1, rules.actions]);
  if (!(dirichletAlpha >= 0.001 && dirichletAlpha <= 1000)) {
    throw new InputError(`dirichletAlpha must be from 0.001 to 1000, found ${dirichletAlpha}`);
  }

  const blocks = Math.ceil(actions / BLOCK_PRIORS);
  const assured = blocks + Math.min(considered, actions);
  const fewest = roots * (1 + assured);
  if (fewest > MAX_NODES) {
    const most = Math.floor(MAX_NODES / (fewest / roots));
    throw new InputError(
      `the largest pool holds ${most} roots of ${game.shader.name}, not ${roots}`,
    );
  }
  // A game whose actions fit a `vec4u` seldom has most of them legal, and a wider one often does.
  const perSimulation = 1 + Number(rules.hasChance) +
    (rules.blocks > 1 ? blocks : Math.min(blocks, 2));
  const roomy = Math.max(fewest + 4 * roots * simulations * perSimulation, FEWEST_DEFAULT_NODES);
  const capacity = whole("maxNodes", options.maxNodes ?? Math.min(roomy, MAX_NODES), [
    fewest,
    MAX_NODES,
  ]);

  // With several leaves, the supply is filled before each.
  const perStep = 1 + blocks + (rules.hasChance ? THROWS_SUPPLIED : 0);
  // In a tight pool, nodes should not lie idle in the supplies.
  const room = Math.min((capacity - fewest) / roots / 8, MAX_SUPPLY - assured);
  // Simulations in one invocation share its loop turns, and a wide game needs many for a ply.
  const mostAtOnce = immediate
    ? Math.min(MOST_AT_ONCE, Math.floor(MAX_ACTIONS / rules.actions))
    : 1;
  const mostSteps = immediate ? mostAtOnce : leaves > 1 ? 1 : MOST_STEPS_SUPPLIED;
  const steps = Math.max(1, Math.min(Math.floor(room / perStep), mostSteps));
  const supply = { assured, steps, full: Math.min(assured + steps * perStep, MAX_SUPPLY) };

  const tuned = (
    key: "exploration" | "firstPlayReduction",
    fallback: number,
    max: number,
  ): number => upTo(key, options[key] ?? game.tuning?.[key] ?? fallback, max);
  const settings = ForestSettings.pack({
    ...{ roots, simulations, considered, assured },
    seed: whole("seed", options.seed ?? 1, [0, 2 ** 32 - 1]),
    gumbel_scale: upTo("gumbelScale", options.gumbelScale ?? 1, 100),
    value_scale: upTo("valueScale", options.valueScale ?? 0.1, 100),
    exploration: tuned("exploration", 1.5, 100),
    first_play_reduction: tuned("firstPlayReduction", 0, 1),
    dirichlet_alpha: dirichletAlpha,
    dirichlet_share: upTo("dirichletShare", options.dirichletShare ?? 0.25, 1),
    temperature: upTo("temperature", options.temperature ?? 1, 100),
    temperature_moves: whole("temperatureMoves", options.temperatureMoves ?? 30, [0, 2 ** 32 - 1]),
  });
  const results = rules.alternating ? 1 : rules.players;
  const plan = {
    ...{ rules, roots, simulations, leaves, kind, evaluator, actions, results, supply, settings },
    gumbel: oneOf("policy", policy, POLICIES) === "gumbel",
    ...{ immediate, mostAtOnce },
    observation: checkedObservation(rules, kind, results),
    pool: { nodeWords: NODE_WORDS, capacity, lists: Math.min(Math.ceil(roots / LANES), 256) },
  };
  requireBindable(plan);
  return plan;
}
