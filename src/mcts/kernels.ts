/** Specialises the kernels for a game. */
import type { Gpu } from "../gpu/gpu.ts";
import type { Kernel } from "../gpu/kernel.ts";
import { type Shader, type ShaderConstants, unroll } from "../gpu/shader.ts";
import { MAX_ACTIONS } from "./layout.ts";
import type { Rules } from "./rules.ts";
import { type FILES, source, SOURCES } from "./sources.ts";

/** Each kernel's file and entry point. */
const KERNELS = {
  select: ["select.wgsl", "main"],
  expand: ["expand.wgsl", "main"],
  evaluate: ["evaluate.wgsl", "main"],
  summarize: ["summarize.wgsl", "main"],
  play: ["position.wgsl", "play"],
  listReplies: ["position.wgsl", "list_replies"],
  reroot: ["reroot.wgsl", "main"],
  prune: ["prune.wgsl", "main"],
  survey: ["recycle.wgsl", "survey"],
  nominate: ["recycle.wgsl", "nominate"],
  decide: ["recycle.wgsl", "decide"],
  collapse: ["recycle.wgsl", "collapse"],
  halve: ["rescale.wgsl", "halve"],
  balance: ["rescale.wgsl", "balance"],
} as const;

export type SearchKernels = Record<keyof typeof KERNELS, Kernel>;

function legalActions(rules: Rules): Shader {
  const word = (index: number): string => index < rules.words ? `words[${index}]` : "0u";
  const blocks = Array.from(
    { length: rules.blocks },
    (_, block) => `vec4u(${[0, 1, 2, 3].map((index) => word(4 * block + index))})`,
  );
  const code = `#include "mcts/game"
fn legal_actions(state: State) -> Actions { let words = game_moves(state); return Actions(array(${blocks})); }`;
  return { name: "mcts/legal actions", code };
}

function unchecked({ namesPlayer, hasChance }: Rules, results: number): Shader {
  const widened = (call: string): string => `vec4f(${call}${", 0.0".repeat(4 - results)})`;
  const code = `
fn unchecked_outcome(state: State) -> vec4f { return ${widened("game_outcome(state)")}; }
fn unchecked_evaluation(state: State, seed: u32) -> vec4f { return ${
    widened("game_evaluate(state, seed)")
  }; }
fn unchecked_player(state: State) -> u32 { return ${namesPlayer ? "game_player(state)" : "0u"}; }
fn unchecked_probability(state: State, action: u32) -> f32 { return ${
    hasChance ? "game_probability(state, action)" : "0.0"
  }; }`;
  return { name: "mcts/unchecked", code };
}

/** What any kernel that calls this game is compiled with. */
export function specialisation(
  gpu: Gpu,
  rules: Rules,
  sources = SOURCES,
  moreCounts: Readonly<Record<string, number>> = {},
): { includes: Shader[]; constants: ShaderConstants } {
  const { loopTurns, search: { bundle, selectByTicket } } = gpu.profile;
  const counts = { BLOCKS: rules.blocks, RESULTS: rules.alternating ? 1 : rules.players };
  const chooser = `#include "mcts/choose_by_${selectByTicket ? "ticket" : "counts"}.wgsl"`;
  const includes = [
    ...sources.map((shader) => unroll(shader, { ...counts, ...moreCounts })),
    { name: "mcts/choose", code: chooser },
    { name: "mcts/pruned tree", code: '#include "mcts/tree.wgsl"' },
    rules.shader,
    legalActions(rules),
    unchecked(rules, counts.RESULTS),
  ];
  const constants = {
    ...counts,
    ALTERNATING: rules.alternating,
    PLAYERS: rules.players,
    HAS_CHANCE: rules.hasChance,
    VALUE_PER_LOGIT: `f32(${rules.game.valuePerLogit ?? 0})`,
    // A bundle's simulations share one invocation's loop turns, and a wide game needs many for a ply.
    BUNDLE: Math.min(bundle, 2 ** Math.floor(Math.log2(MAX_ACTIONS / rules.actions))),
    LOOP_TURNS: loopTurns,
  };
  return { includes, constants };
}

export function compileFor(
  gpu: Gpu,
  rules: Rules,
  { file, entry, label }: { file: keyof typeof FILES; entry: string; label?: string },
): Promise<Kernel> {
  const { includes, constants } = specialisation(gpu, rules);
  return gpu.compile({ ...source(file), includes }, { entry, constants, label });
}

export async function compileSearch(gpu: Gpu, rules: Rules): Promise<SearchKernels> {
  const kernels = Object.entries(KERNELS).map(async ([role, [file, entry]]) => {
    const label = `search of ${rules.game.shader.name}: ${role}`;
    return [role, await compileFor(gpu, rules, { file, entry, label })];
  });
  return Object.fromEntries(await Promise.all(kernels));
}
