import code from "../../shaders/runtime/random.wgsl" with { type: "text" };
import type { Shader } from "../gpu/shader.ts";

export const RANDOM: Shader = { name: "random.wgsl", code };
