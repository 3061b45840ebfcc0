/** WGSL has no generic functions, so those for a wide set of actions are sized for each game. */
import code from "../../../shaders/search/game/wide_actions.wgsl" with { type: "text" };
import type { Shader } from "../../gpu/shader.ts";
import { movesTypeIn } from "./signatures.ts";

const NAME = "wide_actions.wgsl";

/**
 * Adds wide_actions.wgsl to a game that includes it. It counts as one of the game's own files, so
 * isolate.ts renames the functions that clash with those of actions.wgsl. `parts` are the shader
 * and all of its includes.
 */
export function withWideActions(shader: Shader, parts: readonly Shader[]): Shader {
  const whole = parts.map((part) => part.code).join("\n");
  if (!whole.includes(`"${NAME}"`) || parts.some(({ name }) => name === NAME)) return shader;
  const words = /^array<u32,(.+)>$/.exec(movesTypeIn(whole))?.[1];
  const sized = words === undefined
    ? '#include "actions.wgsl"'
    : `${code}const WIDE_ACTION_WORDS = u32(${words});`;
  return { ...shader, includes: [...shader.includes ?? [], { name: NAME, code: sized }] };
}
