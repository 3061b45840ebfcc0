import choose from "../../../shaders/search/single/choose.wgsl" with { type: "text" };
import chooseByChance from "../../../shaders/search/single/choose_by_chance.wgsl" with {
  type: "text",
};
import chooseByCounts from "../../../shaders/search/single/choose_by_counts.wgsl" with {
  type: "text",
};
import chooseByTicket from "../../../shaders/search/single/choose_by_ticket.wgsl" with {
  type: "text",
};
import evaluate from "../../../shaders/search/single/evaluate.wgsl" with { type: "text" };
import expand from "../../../shaders/search/single/expand.wgsl" with { type: "text" };
import line from "../../../shaders/search/single/line.wgsl" with { type: "text" };
import minimax from "../../../shaders/search/single/minimax.wgsl" with { type: "text" };
import prove from "../../../shaders/search/single/prove.wgsl" with { type: "text" };
import recycle from "../../../shaders/search/single/recycle.wgsl" with { type: "text" };
import reroot from "../../../shaders/search/single/reroot.wgsl" with { type: "text" };
import rescale from "../../../shaders/search/single/rescale.wgsl" with { type: "text" };
import results from "../../../shaders/search/single/results.wgsl" with { type: "text" };
import select from "../../../shaders/search/single/select.wgsl" with { type: "text" };
import summarize from "../../../shaders/search/single/summarize.wgsl" with { type: "text" };
import tree from "../../../shaders/search/single/tree.wgsl" with { type: "text" };
import wave from "../../../shaders/search/single/wave.wgsl" with { type: "text" };
import type { Shader } from "../../gpu/shader.ts";
import { SPREAD } from "../../runtime/spread.ts";
import { sourcesIn } from "../game/sources.ts";
import { policySources } from "../policy/sources.ts";
import { treeSources } from "../tree/sources.ts";
import { LAYOUT } from "./layout.ts";

export const SOURCES: readonly Shader[] = [
  ...sourcesIn("single", {
    choose,
    chooseByChance,
    chooseByCounts,
    chooseByTicket,
    evaluate,
    expand,
    line,
    minimax,
    prove,
    recycle,
    reroot,
    rescale,
    results,
    select,
    summarize,
    tree,
    wave,
  }),
  ...treeSources(LAYOUT),
  ...policySources(),
  SPREAD,
];
