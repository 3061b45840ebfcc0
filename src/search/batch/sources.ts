import backup from "../../../shaders/search/batch/backup.wgsl" with { type: "text" };
import begin from "../../../shaders/search/batch/begin.wgsl" with { type: "text" };
import choose from "../../../shaders/search/batch/choose.wgsl" with { type: "text" };
import decide from "../../../shaders/search/batch/decide.wgsl" with { type: "text" };
import describe from "../../../shaders/search/batch/describe.wgsl" with { type: "text" };
import evaluate from "../../../shaders/search/batch/evaluate.wgsl" with { type: "text" };
import game from "../../../shaders/search/batch/evaluators/game.wgsl" with { type: "text" };
import growth from "../../../shaders/search/batch/growth.wgsl" with { type: "text" };
import host from "../../../shaders/search/batch/evaluators/host.wgsl" with { type: "text" };
import leaves from "../../../shaders/search/batch/leaves.wgsl" with { type: "text" };
import network from "../../../shaders/search/batch/evaluators/network.wgsl" with { type: "text" };
import nodes from "../../../shaders/search/batch/nodes.wgsl" with { type: "text" };
import observe from "../../../shaders/search/batch/observe.wgsl" with { type: "text" };
import oracle from "../../../shaders/search/batch/evaluators/oracle.wgsl" with { type: "text" };
import orders from "../../../shaders/search/batch/orders.wgsl" with { type: "text" };
import play from "../../../shaders/search/batch/play.wgsl" with { type: "text" };
import positions from "../../../shaders/search/batch/positions.wgsl" with { type: "text" };
import proofs from "../../../shaders/search/batch/proofs.wgsl" with { type: "text" };
import resupply from "../../../shaders/search/batch/resupply.wgsl" with { type: "text" };
import roots from "../../../shaders/search/batch/roots.wgsl" with { type: "text" };
import scores from "../../../shaders/search/batch/scores.wgsl" with { type: "text" };
import select from "../../../shaders/search/batch/select.wgsl" with { type: "text" };
import survey from "../../../shaders/search/batch/survey.wgsl" with { type: "text" };
import tokens from "../../../shaders/search/batch/tokens.wgsl" with { type: "text" };
import uniform from "../../../shaders/search/batch/evaluators/uniform.wgsl" with { type: "text" };
import untried from "../../../shaders/search/batch/untried.wgsl" with { type: "text" };
import update from "../../../shaders/search/batch/update.wgsl" with { type: "text" };
import type { Shader } from "../../gpu/shader.ts";
import { sourcesIn } from "../game/sources.ts";
import { policySources } from "../policy/sources.ts";
import { treeSources } from "../tree/sources.ts";
import { LAYOUT } from "./layout.ts";

export const SOURCES: readonly Shader[] = [
  ...sourcesIn("batch", {
    backup,
    begin,
    choose,
    decide,
    describe,
    evaluate,
    game,
    growth,
    host,
    leaves,
    network,
    nodes,
    observe,
    oracle,
    orders,
    play,
    positions,
    proofs,
    resupply,
    roots,
    scores,
    select,
    survey,
    tokens,
    uniform,
    untried,
    update,
  }),
  ...treeSources(LAYOUT),
  ...policySources(),
];
