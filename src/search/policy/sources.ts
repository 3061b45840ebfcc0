import gumbel from "../../../shaders/search/policy/gumbel.wgsl" with { type: "text" };
import noise from "../../../shaders/search/policy/noise.wgsl" with { type: "text" };
import puct from "../../../shaders/search/policy/puct.wgsl" with { type: "text" };
import softmax from "../../../shaders/search/policy/softmax.wgsl" with { type: "text" };
import type { Shader } from "../../gpu/shader.ts";
import { sourcesIn } from "../game/sources.ts";

export function policySources(): Shader[] {
  return sourcesIn("policy", { gumbel, noise, puct, softmax });
}
