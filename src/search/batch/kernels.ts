/** The WGSL of a forest, specialised for a game and an evaluator. */
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import type { Shader } from "../../gpu/shader.ts";
import { compileFor } from "../game/compile.ts";
import type { Game } from "../game/game.ts";
import { readRules, type Rules } from "../game/rules.ts";
import type { ForestPlan } from "./plan.ts";
import { SOURCES } from "./sources.ts";

/** Each kernel's file and entry point. */
export const KERNELS = {
  select: ["select", "main"],
  backup: ["backup", "main"],
  begin: ["begin", "main"],
  decide: ["decide", "main"],
  describe: ["describe", "main"],
  play: ["play", "main"],
  report: ["orders", "report"],
  deal: ["orders", "deal"],
  restart: ["orders", "restart"],
  command: ["orders", "command"],
  evaluate: ["evaluate", "main"],
  observe: ["observe", "main"],
} as const;

export type KernelName = keyof typeof KERNELS | "prune" | "resupply";

/** How many of a node's children selection caches in registers: NEAR in survey.wgsl. */
function nearMoves(actions = 1): number {
  return Math.min(actions, 8);
}

function optionsShader(plan: Partial<ForestPlan>): Shader {
  const { gumbel, waits, proofs, playouts, leaves = 1, mostAtOnce = 1 } = plan;
  const { actions, described, observation, rules } = plan;
  const hasActionTokens = rules?.hasActionTokens ?? false;
  const code = `const GUMBEL = ${gumbel};
    const PAIRED = ${waits !== undefined};
    const PROOFS = ${proofs};
    const PLAYOUTS = ${playouts};
    const DESCRIBED_ACTIONS = ${described}u;
    const SEVERAL_LEAVES = ${leaves > 1};
    const MOST_AT_ONCE = ${mostAtOnce}u;
    const ACTIONS = ${actions}u;
    const HAS_ACTION_TOKENS = ${hasActionTokens};
    const TOKENS = ${observation?.tokens ?? 1}u;
    const FEATURES = ${observation?.vocabularies.length ?? 0}u;
    const TARGET_WORDS = ${hasActionTokens ? 2 : 1}u * ACTIONS;
    fn unchecked_action_token(state: State, action: u32) -> u32 {
      return ${hasActionTokens ? "game_action_token(state, action)" : "0u"};
    }`;
  return { name: "search/batch/options", code };
}

function atOnceShader(immediate: boolean): Shader {
  const body = immediate ? "update_tree(leaf, state); return true;" : "return false;";
  const code = `${immediate ? '#include "search/batch/update.wgsl"' : ""}
    fn at_once(leaf: Leaf, state: State) -> bool { ${body} }`;
  return { name: "search/batch/at once", code };
}

/**
 * Every source whose names a game's own might clash with, the generated ones included (see
 * isolate.ts).
 */
const RESERVED = [...SOURCES, optionsShader({}), atOnceShader(true)];

export function readForestRules(gpu: Gpu, game: Game): Promise<Rules> {
  const purpose = game?.observation ? "observation" : "search";
  return readRules(gpu, game, { purpose, sources: RESERVED });
}

export function compileForest(gpu: Gpu, plan: ForestPlan, name: KernelName): Promise<Kernel> {
  // These two kernels do not call the game, so all games share one compilation.
  if (name === "prune" || name === "resupply") {
    const own = SOURCES.find((each) => each.name.endsWith(`/${name}.wgsl`))!;
    return gpu.compile({ ...own, includes: SOURCES }, { label: `forest: ${name}` });
  }
  const [file, entry] = KERNELS[name];
  const evaluator = `#include "search/batch/${plan.kind}.wgsl"`;
  return compileFor(gpu, plan.rules, {
    file: `batch/${file}`,
    entry,
    label: `forest of ${plan.rules.game.shader.name}: ${name}`,
    sources: [
      ...SOURCES,
      optionsShader(plan),
      atOnceShader(plan.immediate),
      { name: "search/batch/evaluator", code: evaluator },
    ],
    lengths: { NEAR: nearMoves(plan.actions) },
  });
}
