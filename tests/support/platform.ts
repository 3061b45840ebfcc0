/** All that a kernel test needs from Deno. In Chromium, configurations/page_platform.ts stands in. */
import { assertEquals } from "@std/assert";
import type { GpuOptions } from "../../src/gpu/gpu.ts";
import { faultsIn } from "../../src/gpu/portability/faults.ts";
import { compose } from "../../src/gpu/shader.ts";
import { openGpu } from "../../tasks/lib/device.ts";
import { preferDxc, quietenMesa } from "../../tasks/lib/environment.ts";
import { longTest } from "./long.ts";

quietenMesa();
preferDxc();

/**
 * Registers a test that runs in every configuration: here, and through tests/configurations with
 * the other profile, on OpenGL, on current Mesa and in Chromium. Its file must reach Deno only through this module.
 */
export const kernelTest: (name: string, test: () => unknown) => void = Deno.test as never;

/** The same, for one that only `test:all` runs, in both profiles. */
export const longKernelTest: typeof kernelTest = longTest;

/** A new device of this configuration. It refuses WGSL that is known to fail on any back end. */
export async function openTestGpu(options: GpuOptions = {}) {
  const gpu = await openGpu({ portable: true, tuned: false, ...options });
  const { compile } = gpu;
  const read = new WeakSet<object>();
  gpu.compile = async (shader, settings) => {
    const kernel = await compile.call(gpu, shader, settings);
    if (options.portable === false || read.has(kernel)) return kernel;
    read.add(kernel);
    assertEquals(faultsIn(compose(shader, settings?.constants)), []);
    return kernel;
  };
  return gpu;
}

/** `path` is from the project's root. */
export function readProjectBytes(path: string) {
  return Deno.readFile(new URL(`../../${path}`, import.meta.url));
}

export const ON_OPENGL = Deno.env.get("DENO_WEBGPU_BACKEND") === "gl";
