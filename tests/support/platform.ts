/** All that a kernel test needs from Deno. In Chromium, configurations/page_platform.ts stands in. */
import { assertEquals } from "@std/assert";
import { causeOfFallback } from "../../src/curves/fallback.ts";
import type { Gpu, GpuOptions } from "../../src/gpu/gpu.ts";
import { faultsIn } from "../../src/gpu/portability/faults.ts";
import { compose } from "../../src/gpu/shader.ts";
import { openGpu } from "../../tasks/lib/device.ts";
import { preferDxc, quietenMesa } from "../../tasks/lib/environment.ts";
import { longTest } from "./long.ts";

quietenMesa();
preferDxc();

const opened: Gpu[] = [];

/** A fault in the 64-bit kernels would otherwise pass unseen, since the others take over. */
function withoutFallback(register: (name: string, test: () => Promise<void>) => void) {
  return (name: string, test: () => unknown) =>
    register(name, async () => {
      await test();
      const [cause] = opened.flatMap((gpu) => causeOfFallback(gpu) ?? []);
      if (cause) throw cause;
    });
}

/**
 * Registers a test that runs in every configuration: here, and through tests/configurations with
 * the other profile, on OpenGL, on current Mesa and in Chromium. Its file must reach Deno only through this module.
 */
export const kernelTest = withoutFallback(Deno.test);

/** The same, for one that only `test:all` runs, in both profiles. */
export const longKernelTest = withoutFallback(longTest);

/** A new device of this configuration. It refuses WGSL that is known to fail on any back end. */
export async function openTestGpu(options: GpuOptions = {}) {
  const gpu = await openGpu({ portable: true, tuned: false, ...options });
  opened.push(gpu);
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
