/** Specialises kernels for a game. */
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { type Shader, type ShaderConstants, unroll } from "../../gpu/shader.ts";
import type { Rules } from "./rules.ts";

function legalActions(rules: Rules): Shader {
  const word = (index: number): string => index < rules.words ? `words[${index}]` : "0u";
  const blocks = Array.from(
    { length: rules.blocks },
    (_, block) => `vec4u(${[0, 1, 2, 3].map((index) => word(4 * block + index))})`,
  );
  const code = `#include "search/game/rules"
fn legal_actions(state: State) -> Actions { let words = game_moves(state); return Actions(array(${blocks})); }`;
  return { name: "search/game/legal actions", code };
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
  return { name: "search/game/unchecked", code };
}

interface Request {
  /** Its folder and name under shaders/search. */
  readonly file: string;
  readonly entry: string;
  readonly label?: string;
  /** The kernel's own file, and every file that it may include. */
  readonly sources: readonly Shader[];
  readonly constants?: ShaderConstants;
  /** The lengths of loops to unroll, beside the game's own. */
  readonly lengths?: Readonly<Record<string, number>>;
}

export function compileFor(gpu: Gpu, rules: Rules, request: Request): Promise<Kernel> {
  const { file, entry, label, sources } = request;
  const lengths = {
    BLOCKS: rules.blocks,
    RESULTS: rules.alternating ? 1 : rules.players,
    ...request.lengths,
  };
  const unrolled = sources.map((shader) => unroll(shader, lengths));
  const own = unrolled.find(({ name }) => name === `search/${file}.wgsl`)!;
  const includes = [
    ...unrolled,
    rules.shader,
    legalActions(rules),
    unchecked(rules, lengths.RESULTS),
  ];
  const constants = {
    ...lengths,
    ALTERNATING: rules.alternating,
    PLAYERS: rules.players,
    HAS_CHANCE: rules.hasChance,
    LOOP_TURNS: gpu.profile.loopTurns,
    ...request.constants,
  };
  return gpu.compile({ ...own, includes }, { entry, constants, label });
}
