/** The WGSL of a forest, specialised for a game and an evaluator. */
import backup from "../../shaders/forest/backup.wgsl" with { type: "text" };
import begin from "../../shaders/forest/begin.wgsl" with { type: "text" };
import choose from "../../shaders/forest/choose.wgsl" with { type: "text" };
import decide from "../../shaders/forest/decide.wgsl" with { type: "text" };
import evaluate from "../../shaders/forest/evaluate.wgsl" with { type: "text" };
import game from "../../shaders/forest/evaluators/game.wgsl" with { type: "text" };
import host from "../../shaders/forest/evaluators/host.wgsl" with { type: "text" };
import oracle from "../../shaders/forest/evaluators/oracle.wgsl" with { type: "text" };
import uniform from "../../shaders/forest/evaluators/uniform.wgsl" with { type: "text" };
import growth from "../../shaders/forest/growth.wgsl" with { type: "text" };
import leaves from "../../shaders/forest/leaves.wgsl" with { type: "text" };
import nodes from "../../shaders/forest/nodes.wgsl" with { type: "text" };
import observe from "../../shaders/forest/observe.wgsl" with { type: "text" };
import orders from "../../shaders/forest/orders.wgsl" with { type: "text" };
import play from "../../shaders/forest/play.wgsl" with { type: "text" };
import positions from "../../shaders/forest/positions.wgsl" with { type: "text" };
import resupply from "../../shaders/forest/resupply.wgsl" with { type: "text" };
import roots from "../../shaders/forest/roots.wgsl" with { type: "text" };
import select from "../../shaders/forest/select.wgsl" with { type: "text" };
import survey from "../../shaders/forest/survey.wgsl" with { type: "text" };
import tokens from "../../shaders/forest/tokens.wgsl" with { type: "text" };
import untried from "../../shaders/forest/untried.wgsl" with { type: "text" };
import update from "../../shaders/forest/update.wgsl" with { type: "text" };
import type { Gpu } from "../gpu/gpu.ts";
import type { Kernel } from "../gpu/kernel.ts";
import type { Shader } from "../gpu/shader.ts";
import type { Game } from "../mcts/game.ts";
import { specialisation } from "../mcts/kernels.ts";
import { readRules, type Rules } from "../mcts/rules.ts";
import { source, SOURCES } from "../mcts/sources.ts";
import { LAYOUT } from "./layout.ts";
import type { ForestPlan } from "./options.ts";

const FILES = {
  ...{
    backup,
    begin,
    choose,
    decide,
    evaluate,
    growth,
    leaves,
    nodes,
    observe,
    orders,
    play,
    positions,
  },
  ...{ resupply, roots, select, survey, tokens, untried, update, game, host, oracle, uniform },
};

/** Each kernel's file and entry point. */
export const KERNELS = {
  select: ["select", "main"],
  backup: ["backup", "main"],
  begin: ["begin", "main"],
  decide: ["decide", "main"],
  play: ["play", "main"],
  report: ["orders", "report"],
  deal: ["orders", "deal"],
  restart: ["orders", "restart"],
  command: ["orders", "command"],
  evaluate: ["evaluate", "main"],
  observe: ["observe", "main"],
} as const;

export type KernelName = keyof typeof KERNELS | "prune" | "resupply";

/** The tried moves of a node that selection keeps in registers. */
function nearMoves(actions = 1): number {
  return Math.min(actions, 8);
}

function optionsShader(
  { gumbel, leaves = 1, mostAtOnce = 1, actions, observation }: Partial<ForestPlan>,
): Shader {
  const code = `const GUMBEL = ${gumbel};
    const SEVERAL_LEAVES = ${leaves > 1};
    const NEAR = ${nearMoves(actions)}u;
    const MOST_AT_ONCE = ${mostAtOnce}u;
    const ACTIONS = ${actions}u;
    const OBSERVED = ${observation !== undefined};
    const TOKENS = ${observation?.tokens ?? 1}u;
    const FEATURES = ${observation?.vocabularies.length ?? 0}u;
    const TARGET_WORDS = ${observation ? 2 : 1}u * ACTIONS;
    fn unchecked_action_token(state: State, action: u32) -> u32 {
      return ${observation ? "game_action_token(state, action)" : "0u"};
    }`;
  return { name: "forest/observation", code };
}

function atOnceShader(immediate: boolean): Shader {
  const body = immediate ? "update_tree(leaf, state); return true;" : "return false;";
  const code = `${immediate ? '#include "forest/update.wgsl"' : ""}
    fn at_once(leaf: Leaf, state: State) -> bool { ${body} }`;
  return { name: "forest/at once", code };
}

const ALL_SOURCES: readonly Shader[] = [
  ...SOURCES,
  LAYOUT,
  ...Object.entries(FILES).map(([name, code]) => ({ name: `forest/${name}.wgsl`, code })),
];
/** With everything that a game's names must give way to. */
const RESERVED = [...ALL_SOURCES, optionsShader({}), atOnceShader(true)];

export function readForestRules(gpu: Gpu, game: Game): Promise<Rules> {
  return readRules(gpu, game, game?.observation ? "observation" : "search", RESERVED);
}

export function compileForest(gpu: Gpu, plan: ForestPlan, name: KernelName): Promise<Kernel> {
  const { rules } = plan;
  // These two know nothing of the game, and so are compiled once.
  if (name === "prune" || name === "resupply") {
    const tree = { name: "mcts/pruned tree", code: '#include "forest/nodes.wgsl"' };
    const own = name === "prune" ? source("prune.wgsl") : { name: "resupply.wgsl", code: resupply };
    const options = { label: `forest: ${name}`, constants: { SEVERAL_LEAVES: false } };
    return gpu.compile({ ...own, includes: [tree, ...ALL_SOURCES] }, options);
  }
  const [file, entry] = KERNELS[name];
  const { includes, constants } = specialisation(gpu, rules, ALL_SOURCES, {
    NEAR: nearMoves(plan.actions),
  });
  const own = includes.find(({ name }) => name === `forest/${file}.wgsl`)!;
  const shader = {
    name: `forest: ${file}`,
    code: `#include "${own.name}"\n#include "forest/observation"`,
    includes: [
      ...includes,
      optionsShader(plan),
      atOnceShader(plan.immediate),
      { name: "forest/evaluator", code: `#include "forest/${plan.kind}.wgsl"` },
    ],
  };
  return gpu.compile(shader, {
    entry,
    constants,
    label: `forest of ${rules.game.shader.name}: ${name}`,
  });
}
