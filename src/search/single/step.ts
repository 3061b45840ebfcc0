/** Chooses the graphs of one step of a search. */
import type { Graph } from "../../runtime/graph.ts";
import { LANES } from "../game/layout.ts";
import type { SearchPlan } from "./options.ts";
import type { SearchCounters } from "../tree/counters.ts";
import type { Tree } from "./tree.ts";

/** What the host expects the tree to be like once every submitted step has run. */
export interface Forecast {
  rootVisits: number;
  /** A low estimate. If it is still too high, expansion merely pauses until the next step. */
  freeNodes: number;
  /** Simulations since recycling last ran. */
  sinceRecycling: number;
  recyclingRounds: number;
}

export interface Step {
  readonly graphs: Graph[];
  readonly waves: number;
  readonly simulations: number;
  /** Its cost, in simulations. */
  readonly work: number;
}

/**
 * A wave is at most this share of the root's visit count, because its lanes all select before any
 * of their results is backed up.
 */
const WAVE_SHARE = 1 / 4;
/** The fixed cost of a wave's or a recycling round's dispatches, in simulations. */
const DISPATCH_WORK = 256;
const REBALANCE_EVERY = 16;
const MAX_STEP_SIMULATIONS = 2 ** 21;

/**
 * The widest wave for a search of `simulations` in all. A wave deepens a line by at most one ply,
 * so a short search is split into at least the profile's `fewestWaves`.
 */
export function widestWave({ waveSize, fewestWaves }: SearchPlan, simulations: number): number {
  return Math.min(waveSize, 2 ** Math.floor(Math.log2(simulations / fewestWaves)));
}

/**
 * Whether the last step's simulations nearly all followed one line, as through forced moves.
 * Expanding such a line and proving it back up each take a wave for every ply, whatever the width,
 * so narrow waves do it more cheaply.
 */
export function followedOneLine(
  step: Step,
  before: SearchCounters,
  after: SearchCounters,
): boolean {
  const gained = (...names: (keyof SearchCounters)[]): number =>
    names.reduce((sum, name) => sum + after[name] - before[name], 0);
  const advances = gained("expansions", "expansionTerminals", "proofs", "revisions");
  const wasted = gained("endedTerminal", "collisionsExpanded", "collisionsTerminal");
  return advances >= step.waves / 2 && advances <= 2 * step.waves &&
    wasted > 0.75 * step.simulations;
}

function waveWidth(widest: number, rootVisits: number, simulationsLeft: number): number {
  const informed = 2 ** Math.floor(Math.log2(1 + rootVisits * WAVE_SHARE));
  const needed = 2 ** Math.ceil(Math.log2(simulationsLeft));
  return Math.max(LANES, Math.min(informed, needed, widest));
}

/**
 * Plans a step of at least one wave and about `limits.work`, and advances `forecast` past it. Waves
 * are narrowed to fit the work only if the search is `punctual`, which means that it has a deadline
 * or a signal. Any other search thus gets the same waves at any speed.
 */
export function planStep(
  { tree, plan }: { tree: Tree; plan: SearchPlan },
  forecast: Forecast,
  limits: { simulations: number; work: number; widest: number; punctual: boolean },
): Step {
  const graphs: Graph[] = [];
  const most = Math.min(limits.simulations, MAX_STEP_SIMULATIONS);
  let [waves, simulations, work] = [0, 0, 0];
  do {
    if (forecast.rootVisits >= plan.rescaleVisits) {
      graphs.push(tree.rescale);
      forecast.rootVisits /= 2;
    }
    const affordable = limits.punctual ? Math.max(1, limits.work - work) : Infinity;
    const width = waveWidth(
      limits.widest,
      forecast.rootVisits,
      Math.min(most - simulations, affordable),
    );
    if (forecast.freeNodes < plan.lowWaterNodes && forecast.sinceRecycling >= width) {
      graphs.push(tree.recycle);
      if (++forecast.recyclingRounds % REBALANCE_EVERY === 0) graphs.push(tree.rebalance);
      forecast.sinceRecycling = 0;
      work += 2 * DISPATCH_WORK;
    }
    const lanes = Math.min(width, most - simulations);
    graphs.push(tree.waves.get(width)!);
    waves++;
    simulations += lanes;
    work += lanes + DISPATCH_WORK;
    forecast.rootVisits += lanes;
    forecast.sinceRecycling += lanes;
    forecast.freeNodes -= lanes * plan.nodesPerSimulation;
  } while (simulations < most && work < limits.work);
  return { graphs, waves, simulations, work };
}
