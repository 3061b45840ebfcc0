/**
 * The base of every error that Kiln throws on purpose.
 *
 * Two rules hold throughout, and functions do not repeat them. Any call that uses a
 * device can fail with a {@linkcode GpuError}, such as {@linkcode DeviceLostError} or
 * {@linkcode OutOfMemoryError}. Giving work to something after its disposal is a
 * {@linkcode UsageError}, or for a {@linkcode Gpu}, a `DeviceLostError`.
 */
export class KilnError extends Error {
  /** Spelt out, so that it survives a minifier. */
  static override readonly name: string = "KilnError";

  /**
   * Takes the name of the subclass, so that stack traces and logs show it.
   *
   * @param message What went wrong, for a person to read.
   * @param options The `cause`, if another error led to this one.
   */
  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** Data or options that are malformed or past a limit. The message says where, and why. */
export class InputError extends KilnError {
  /** @internal */
  static override readonly name: string = "InputError";
}

/** A call that breaks the API's rules, such as using something after its disposal. */
export class UsageError extends KilnError {
  /** @internal */
  static override readonly name: string = "UsageError";
}

/** The base of the errors that come from the device. */
export class GpuError extends KilnError {
  /** @internal */
  static override readonly name: string = "GpuError";
}

/** WebGPU is missing or too old, or offers no adapter. */
export class NoAdapterError extends GpuError {
  /** @internal */
  static override readonly name: string = "NoAdapterError";
}

/** A shader does not compose or compile. The message names the original file and line. */
export class ShaderError extends GpuError {
  /** @internal */
  static override readonly name: string = "ShaderError";
}

/** Kernels gave a wrong answer to a known question, so their results on this adapter are withheld. */
export class SelfTestError extends GpuError {
  /** @internal */
  static override readonly name: string = "SelfTestError";
}

/** The device is gone. Open a new one; nothing made from the old one works again. */
export class DeviceLostError extends GpuError {
  /** @internal */
  static override readonly name: string = "DeviceLostError";
}

/** The device is gone because its memory ran out, which is how wgpu answers a failed upload. */
export class DeviceExhaustedError extends DeviceLostError {
  /** @internal */
  static override readonly name: string = "DeviceExhaustedError";
}

/** The device cannot hold what was asked of it. */
export class OutOfMemoryError extends GpuError {
  /** @internal */
  static override readonly name: string = "OutOfMemoryError";
}

/** What to do about wrong answers, wherever Kiln runs: a command, a program or a page. */
export const DEVICE_ADVICE = "update the GPU driver, or try another GPU or browser";

/** Throws an {@linkcode InputError} unless `value` is a whole number within `[min, max]`. */
export function requireInteger(name: string, value: number, [min, max]: [number, number]): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new InputError(`${name} must be a whole number from ${min} to ${max}, found ${value}`);
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** What a WebGPU error says. Deno's internal errors say nothing. */
export function reasonOf({ message }: { readonly message?: string }): string {
  return message?.trim() || "the driver refused it and gave no reason";
}

export type Exclusive = <T>(action: () => Promise<T>) => Promise<T>;

/** Guards calls that must not overlap. A call that does is refused, with `owner` named. */
export function exclusive(owner: string): Exclusive {
  let busy = false;
  return async (action) => {
    if (busy) throw new UsageError(`${owner} is busy; wait for the last call to finish`);
    busy = true;
    try {
      return await action();
    } finally {
      busy = false;
    }
  };
}
