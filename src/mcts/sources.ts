/** The WGSL of the search and of perft, under the names by which it is included. */
import actions from "../../shaders/mcts/actions.wgsl" with { type: "text" };
import checked from "../../shaders/mcts/checked.wgsl" with { type: "text" };
import chooseByChance from "../../shaders/mcts/choose_by_chance.wgsl" with { type: "text" };
import chooseByCounts from "../../shaders/mcts/choose_by_counts.wgsl" with { type: "text" };
import chooseByTicket from "../../shaders/mcts/choose_by_ticket.wgsl" with { type: "text" };
import counters from "../../shaders/mcts/counters.wgsl" with { type: "text" };
import evaluate from "../../shaders/mcts/evaluate.wgsl" with { type: "text" };
import expand from "../../shaders/mcts/expand.wgsl" with { type: "text" };
import faults from "../../shaders/mcts/faults.wgsl" with { type: "text" };
import line from "../../shaders/mcts/line.wgsl" with { type: "text" };
import measure from "../../shaders/mcts/measure.wgsl" with { type: "text" };
import minimax from "../../shaders/mcts/minimax.wgsl" with { type: "text" };
import moves from "../../shaders/mcts/moves.wgsl" with { type: "text" };
import perft from "../../shaders/mcts/perft.wgsl" with { type: "text" };
import position from "../../shaders/mcts/position.wgsl" with { type: "text" };
import prove from "../../shaders/mcts/prove.wgsl" with { type: "text" };
import prune from "../../shaders/mcts/prune.wgsl" with { type: "text" };
import pruneQueue from "../../shaders/mcts/prune_queue.wgsl" with { type: "text" };
import puct from "../../shaders/mcts/puct.wgsl" with { type: "text" };
import recycle from "../../shaders/mcts/recycle.wgsl" with { type: "text" };
import reroot from "../../shaders/mcts/reroot.wgsl" with { type: "text" };
import rescale from "../../shaders/mcts/rescale.wgsl" with { type: "text" };
import results from "../../shaders/mcts/results.wgsl" with { type: "text" };
import select from "../../shaders/mcts/select.wgsl" with { type: "text" };
import summarize from "../../shaders/mcts/summarize.wgsl" with { type: "text" };
import tree from "../../shaders/mcts/tree.wgsl" with { type: "text" };
import wave from "../../shaders/mcts/wave.wgsl" with { type: "text" };
import type { Shader } from "../gpu/shader.ts";
import { EventRing } from "../runtime/event_ring.ts";
import { poolShader } from "../runtime/pool/layout.ts";
import { RANDOM } from "../runtime/random.ts";
import { SPREAD } from "../runtime/spread.ts";
import { LAYOUT, NODE_WORDS } from "./layout.ts";

export const FILES = {
  "checked.wgsl": checked,
  "choose_by_chance.wgsl": chooseByChance,
  "choose_by_counts.wgsl": chooseByCounts,
  "choose_by_ticket.wgsl": chooseByTicket,
  "counters.wgsl": counters,
  "evaluate.wgsl": evaluate,
  "expand.wgsl": expand,
  "faults.wgsl": faults,
  "line.wgsl": line,
  "measure.wgsl": measure,
  "minimax.wgsl": minimax,
  "moves.wgsl": moves,
  "perft.wgsl": perft,
  "position.wgsl": position,
  "prove.wgsl": prove,
  "prune.wgsl": prune,
  "prune_queue.wgsl": pruneQueue,
  "puct.wgsl": puct,
  "recycle.wgsl": recycle,
  "reroot.wgsl": reroot,
  "rescale.wgsl": rescale,
  "results.wgsl": results,
  "select.wgsl": select,
  "summarize.wgsl": summarize,
  "tree.wgsl": tree,
  "wave.wgsl": wave,
} as const;

/** What a game may include without bringing it. */
export const OFFERED: readonly Shader[] = [RANDOM, { name: "actions.wgsl", code: actions }];

/** The prefix keeps a game's own files from being mistaken for these. */
export function source(file: keyof typeof FILES): Shader {
  return { name: `mcts/${file}`, code: FILES[file] };
}

export const SOURCES: readonly Shader[] = [
  ...(Object.keys(FILES) as (keyof typeof FILES)[]).map(source),
  ...OFFERED,
  LAYOUT,
  SPREAD,
  poolShader(NODE_WORDS),
  EventRing.shader,
];
