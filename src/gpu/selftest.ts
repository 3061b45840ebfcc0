/** Known-answer tests, which turn a driver's mistranslation of a kernel into an error. */
import { DEVICE_ADVICE, GpuError, messageOf, SelfTestError } from "./errors.ts";
import type { Gpu } from "./gpu.ts";
import { hostStep } from "./trace.ts";

/** Kernels that are tested together. */
export interface Family {
  /** What an error calls it. */
  readonly name: string;
  /** Tells apart the ways in which it is compiled, since each must pass on its own. */
  readonly variant?: string;
}

const verdicts = new WeakMap<Gpu, Map<string, Promise<void>>>();

/**
 * Runs `test` once for each device, family and variant. Whatever it throws is a
 * {@linkcode SelfTestError}, except a failure of the device itself, after which it is tried again.
 */
export function selfTest(
  gpu: Gpu,
  { name, variant = "" }: Family,
  test: () => Promise<void>,
): Promise<void> {
  const known = verdicts.get(gpu) ?? verdicts.set(gpu, new Map()).get(gpu)!;
  const key = `${name}\n${variant}`;
  if (!known.has(key)) {
    const verdict = hostStep(gpu.trace, `self-test of ${name}`, test).catch((cause: unknown) => {
      if (cause instanceof GpuError) {
        known.delete(key);
        throw cause;
      }
      throw new SelfTestError(
        `the ${name} kernels failed their self-test on ${gpu.adapter.name}: ${messageOf(cause)}. ` +
          `The driver may have mistranslated them; ${DEVICE_ADVICE}`,
        { cause },
      );
    });
    // A test may start early, and be waited for only when a result is due.
    verdict.catch(() => {});
    known.set(key, verdict);
  }
  return known.get(key)!;
}

/** Fails a self-test unless the values, or lists of them, are equal. */
export function expectAnswer(what: string, found: unknown, expected: unknown): void {
  if (String(found) === String(expected)) return;
  const short = (value: unknown): string => String(value).replace(/(?<=^.{40}).+/s, "…");
  throw new Error(`${what} should be ${short(expected)}, found ${short(found)}`);
}

/** The same for floats, which adapters round differently. */
export function expectClose(
  what: string,
  found: ArrayLike<number>,
  { expected, tolerance }: { expected: readonly number[]; tolerance: number },
): void {
  const at = expected.findIndex((value, i) => !(Math.abs(found[i] - value) <= tolerance));
  if (at >= 0) expectAnswer(`${what} ${at}`, found[at], expected[at]);
}
