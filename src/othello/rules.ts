import code from "../../shaders/othello/rules.wgsl" with { type: "text" };
import type { Shader } from "../gpu/shader.ts";
import type { Position } from "./board.ts";

export const RULES: Shader = { name: "rules.wgsl", code };

/** A position as the `State` of rules.wgsl. */
export function packPosition({ own, foe }: Position): Uint32Array<ArrayBuffer> {
  return new Uint32Array(BigUint64Array.of(own, foe).buffer);
}
