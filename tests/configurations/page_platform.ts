/** support/platform.ts for a page. */
import { Gpu, type GpuOptions } from "../../src/gpu/gpu.ts";

/** From tests/peers/chromium.mjs. */
declare function reportProgress(): Promise<void>;

const tests: { name: string; test: () => unknown; long?: boolean }[] = [];

export function kernelTest(name: string, test: () => unknown) {
  tests.push({ name, test });
}

export function longKernelTest(name: string, test: () => unknown) {
  tests.push({ name, test, long: true });
}

/** Browsers' users have GPUs, so it is the hardware profile's kernels that Chromium must take. */
export function openTestGpu(options: GpuOptions = {}) {
  return Gpu.open({ portable: true, profile: "hardware", ...options });
}

export async function readProjectBytes(path: string) {
  return await (await fetch(`/${path}`)).bytes();
}

export async function runTests(withLong: boolean) {
  const outcomes = [];
  for (const { name, test } of tests.filter(({ long }) => withLong || !long)) {
    const start = performance.now();
    const error = await Promise.try(test).then(
      () => undefined,
      (error) => `${error?.stack ?? error}`,
    );
    outcomes.push({ name, error, ms: Math.round(performance.now() - start) });
    await reportProgress();
  }
  return { outcomes, registered: tests.length };
}

export const ON_OPENGL = false;
