/** The host's loop: submit a step, read the one before it, and decide whether to go on. */
import type { Handle, Stream } from "../../runtime/stream.ts";
import { STOP_REASONS } from "./events.ts";
import { checkLimits, type Limits, type StopReason } from "../policy/limits.ts";
import { EVENTS } from "./layout.ts";
import { LANES } from "../game/layout.ts";
import type { SearchPlan } from "./options.ts";
import type { Pacer } from "./pacer.ts";
import type { Readback } from "./readback.ts";
import { followedOneLine, type Forecast, planStep, type Step, widestWave } from "./step.ts";
import type { RootSummary } from "./summary.ts";
import type { Tree } from "./tree.ts";

/** The state of a search that is under way. */
export interface SearchProgress extends RootSummary {
  /** Simulations that this call has completed. */
  readonly simulations: number;
  /**
   * Those of them that a limit on a path's length stopped above a leaf. The tree cannot grow there,
   * so what lies deeper is known only through `game_evaluate`.
   */
  readonly cutPaths: number;
  /** Wall time since the call began. */
  readonly seconds: number;
}

/** The outcome of {@linkcode Search.run}. */
export interface SearchResult extends SearchProgress {
  /** Why it ended. */
  readonly reason: StopReason;
}

/** When {@linkcode Search.run} ends. An abort takes two steps, about 50 ms. */
export interface SearchLimits extends Limits<SearchProgress> {}

export interface Session {
  readonly tree: Tree;
  readonly plan: SearchPlan;
  readonly stream: Stream;
  readonly readback: Readback;
  readonly pacer: Pacer;
}

export async function runSearch(
  session: Session,
  rootVisits: number,
  given?: SearchLimits,
): Promise<SearchResult> {
  const limits = checkLimits(given, session.plan.simulations);
  const { tree, plan, stream, readback, pacer } = session;
  readback.requireSound();
  const startedAt = performance.now();
  const deadline = startedAt + (limits.timeMs ?? Infinity);
  const completedBefore = readback.totals.simulations;
  const cutBefore = readback.totals.counters.endedAtPathCap;
  const freeNodes = (): number => tree.pool.capacity - readback.pool.live;
  const forecast: Forecast = {
    rootVisits,
    freeNodes: freeNodes(),
    sinceRecycling: 0,
    recyclingRounds: 0,
  };
  const progress = (): SearchProgress => ({
    ...readback.root,
    simulations: readback.totals.simulations - completedBefore,
    cutPaths: readback.totals.counters.endedAtPathCap - cutBefore,
    seconds: (performance.now() - startedAt) / 1000,
  });
  let left = limits.simulations ?? Infinity;
  const fullWidth = widestWave(plan, left);
  let widest = fullWidth;
  const punctual = deadline < Infinity || limits.signal !== undefined;

  function submit(work: number): { step: Step; handle: Handle<ArrayBuffer[]> } {
    const step = planStep(session, forecast, { simulations: left, work, widest, punctual });
    left -= step.simulations;
    pacer.submitted(step.work);
    const handle = stream.submit({
      inputs: [[tree.regions.control, Uint32Array.of(step.simulations)]],
      graphs: [...step.graphs, tree.summarize],
      outputs: readback.outputs,
    });
    return { step, handle };
  }

  function reasonToStop(allowance: number, halt: Readback["halt"]): StopReason | undefined {
    if (halt !== "running") return halt;
    if (left === 0) return "simulations";
    if (limits.signal?.aborted) return "aborted";
    return allowance === 0 ? "time" : undefined;
  }

  await tree.events.emit(EVENTS.indexOf("start"));
  pacer.start({ newPosition: rootVisits === 0 });
  let current: ReturnType<typeof submit> | undefined = submit(pacer.allowance(deadline));
  let halt: Readback["halt"] = "running";
  let reason: StopReason | undefined;
  while (current) {
    const allowance = pacer.allowance(deadline);
    reason = reasonToStop(allowance, halt);
    const next: typeof current | undefined = reason || readback.fault
      ? undefined
      : submit(allowance);
    const { counters } = readback.totals;
    readback.update(await current.handle.wait());
    const narrow = followedOneLine(current.step, counters, readback.totals.counters);
    widest = narrow ? LANES : Math.min(4 * widest, fullWidth);
    halt = readback.halt;
    pacer.arrived(current.step.work, halt === "running");
    const ahead = next?.step;
    if (!ahead?.graphs.includes(tree.rescale)) {
      forecast.rootVisits = readback.root.visits + (ahead?.simulations ?? 0);
    }
    forecast.freeNodes = freeNodes() - (ahead?.simulations ?? 0) * plan.nodesPerSimulation;
    current = next;
    if (current && !readback.fault) limits.onProgress?.(progress());
  }
  readback.requireSound();
  reason = halt === "running" ? reason! : halt;
  await tree.events.emit(EVENTS.indexOf("halt"), Uint32Array.of(STOP_REASONS.indexOf(reason)));
  return { ...progress(), reason };
}
