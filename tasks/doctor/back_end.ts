import type { Gpu } from "../../src/gpu/gpu.ts";
import { variable, wouldUseFxc } from "../lib/environment.ts";
import { askDeno } from "./programs.ts";

/** In the order in which Deno prefers them. */
const NAMES = { vulkan: "Vulkan", metal: "Metal", dx12: "Direct3D 12", gl: "OpenGL" };

export const SLOW_BACK_END = "Direct3D 12 with FXC";

/** Deno does not say which back end it took, so each is asked for until one gives the same driver. */
export async function backEndOf({ driver }: Gpu): Promise<string | null> {
  const asked = variable("DENO_WEBGPU_BACKEND");
  for (const [key, name] of Object.entries(NAMES)) {
    const isTaken = asked && asked in NAMES ? asked === key : driver === (await askDeno(
      [new URL("./driver_main.ts", import.meta.url)],
      { env: { DENO_WEBGPU_BACKEND: key } },
    )).text;
    if (!isTaken) continue;
    if (key !== "dx12") return name;
    return wouldUseFxc() ? SLOW_BACK_END : `${name} with DXC`;
  }
  return null;
}
