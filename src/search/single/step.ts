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

/** A wave is at most this share of the root's visits, so that its lanes act on what is known. */
const WAVE_SHARE = 1 / 4;
/** The fixed cost of a wave's or a recycling round's dispatches, in simulations. */
const DISPATCH_WORK = 256;
const REBALANCE_EVERY = 16;
const MAX_STEP_SIMULATIONS = 2 ** 21;

/** The widest wave of a search for `simulations` in all. */
export function widestWave({ waveSize, fewestWaves }: SearchPlan, simulations: number): number {
  return Math.min(waveSize, 2 ** Math.floor(Math.log2(simulations / fewestWaves)));
}

/**
 * Whether the last step only followed one line, as through forced moves. That takes a wave for each
 * ply, down and up again, and a wide wave does no more for it than a narrow one.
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
 * Plans at least one wave and about `work`, and moves `forecast` past the step. Only a `punctual`
 * step narrows its waves to fit, so a search that nothing times has the same waves at any speed.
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
