/**
 * A forest's results for each root, and how they are decoded from describe.wgsl's output and the
 * roots' reports.
 */
import { slicesOf } from "../../gpu/buffer.ts";
import { DEFAULT_BINDING_BYTES } from "../../gpu/device.ts";
import type { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { NO_ACTION } from "../game/layout.ts";
import { type GamePosition, tidy } from "../game/position.ts";
import { LINK_MASK, PROVEN } from "../tree/layout.ts";
import type { RootMove, Worth } from "../tree/worth.ts";
import { Round } from "./games.ts";
import { DescriptionHeader, REPORT, STATUSES } from "./layout.ts";
import type { ForestPlan } from "./plan.ts";
import { targetWords, type Trees } from "./trees.ts";

/**
 * What a search found at one root. All but the position and `action` are there only where a player
 * moves. `value` is what that player can expect: under Gumbel the mean of the moves' values by the
 * improved policy, and under PUCT that of the simulations.
 */
export interface RootChoice extends GamePosition, Partial<Worth> {
  /** The move to play, an outcome drawn for chance, or `null` when the game is over. */
  readonly action: number | null;
  /** Every legal move: the one to play, and then the rest by their visits. */
  readonly moves?: readonly RootMove[];
  /** `[actions]`: the policy target, which is Gumbel's improved policy or PUCT's share of the visits. */
  readonly policy?: Float32Array<ArrayBuffer>;
  /** What the evaluator said of the position itself, from 0 to 1. */
  readonly estimate?: number;
  /** The simulations that were kept from earlier searches. */
  readonly kept?: number;
}

const MOVE_WORDS = 3;

function rowBytes({ described }: ForestPlan): number {
  return DescriptionHeader.byteLength + 4 * MOVE_WORDS * described;
}

function rootsPerBinding(plan: ForestPlan): number {
  return Math.floor(DEFAULT_BINDING_BYTES / rowBytes(plan));
}

/** Its ports are the roots' states, and then their descriptions. */
export function captureDescribing(trees: Trees): Promise<Graph<Region[]>> {
  const { plan } = trees;
  return trees.capture("describing the roots", async (recorder) => {
    const ports = [trees.statesFrom(1, plan.roots)];
    for (const { first, count } of slicesOf(plan.roots, rootsPerBinding(plan))) {
      const descriptions = recorder.allocate(count * rowBytes(plan));
      const bindings = { descriptions, first_described: recorder.uniform(Uint32Array.of(first)) };
      await trees.record(recorder, "describe", { bindings, across: count });
      ports.push(descriptions);
    }
    return ports;
  });
}

function worthOf(visits: number, value: number): Worth {
  const proven = (visits & PROVEN) !== 0;
  return { visits: visits & LINK_MASK, value, bounds: proven ? [value, value] : [0, 1], proven };
}

interface Description {
  readonly position: GamePosition;
  readonly header: ReturnType<typeof DescriptionHeader.unpack>;
  readonly moves: RootMove[];
}

export function descriptionOf(
  plan: ForestPlan,
  root: number,
  [states, ...slices]: readonly ArrayBuffer[],
): Description {
  const { rules: { stateBytes, players }, described } = plan;
  const bytes = slices[Math.floor(root / rootsPerBinding(plan))];
  const at = root % rootsPerBinding(plan) * rowBytes(plan);
  const header = DescriptionHeader.unpack(bytes, at);
  const words = new Uint32Array(bytes, at + DescriptionHeader.byteLength, MOVE_WORDS * described);
  const floats = new Float32Array(bytes, words.byteOffset, words.length);
  const moves: RootMove[] = [];
  for (let action = 0, i = 0; action < described; action++, i += MOVE_WORDS) {
    if (words[i] === NO_ACTION) continue;
    moves.push({ action, prior: floats[i + 2], ...worthOf(words[i], floats[i + 1]) });
  }
  const state = new Uint8Array(states.slice(root * stateBytes, (root + 1) * stateBytes));
  const common = { state, actions: moves.map(({ action }) => action) };
  const results = [header.result_0, header.result_1, header.result_2, header.result_3];
  const status = STATUSES[header.status];
  const position: GamePosition = status === "over"
    ? { ...common, player: null, results: results.slice(0, players).map(tidy) }
    : status === "chance"
    ? { ...common, player: "chance", probabilities: moves.map(({ prior }) => tidy(prior)) }
    : { ...common, player: header.turn };
  return { position, header, moves };
}

/**
 * Decodes each root's choice. `earlier` counts the simulations of this call's earlier rounds, which
 * are not reported as `kept`.
 */
export function choicesIn(
  plan: ForestPlan,
  [reports, targets, ...descriptions]: readonly ArrayBuffer[],
  { count, earlier }: { count: number; earlier: number },
): RootChoice[] {
  const round = new Round(plan, reports);
  return Array.from({ length: count }, (_, root) => {
    const { position, header, moves } = descriptionOf(plan, root, descriptions);
    if (position.player === null) return { ...position, action: null };
    const action = round.word(root, REPORT.action);
    if (position.player === "chance") return { ...position, action };
    const target = new Float32Array(targets, 4 * root * targetWords(plan), plan.actions);
    const rank = (move: RootMove): number => move.action === action ? LINK_MASK + 1 : move.visits;
    return {
      ...position,
      action,
      ...worthOf(header.visits, round.floats(root, REPORT.value, 1)[0]),
      moves: moves.sort((a, b) => rank(b) - rank(a) || b.value - a.value),
      policy: target.map((share) => Math.max(share, 0)),
      estimate: header.estimate,
      kept: Math.max(round.word(root, REPORT.kept) - earlier, 0),
    };
  });
}
