import { type AdapterInfo, describeAdapter, describeDriver, requestAdapter } from "./adapter.ts";
import { requestDevice } from "./device.ts";
import {
  DeviceExhaustedError,
  DeviceLostError,
  GpuError,
  messageOf,
  OutOfMemoryError,
  reasonOf,
} from "./errors.ts";
import type { Hazard } from "./hazards.ts";
import { buildKernel, type Kernel, type KernelOptions } from "./kernel.ts";
import { KernelClock } from "./kernel_clock.ts";
import { among, checkOptions, FLAG, OBJECT, type Rules, TEXT, TRACE } from "./options.ts";
import { passesProbe } from "./probe.ts";
import { chooseProfile, type DeviceProfile, PROFILE, type ProfileOption } from "./profile.ts";
import { compose, type ComposedShader, hazardsIn, type Shader } from "./shader.ts";
import type { Trace } from "./trace.ts";
import { workDone } from "./wait.ts";

/** Options of {@linkcode Gpu.open}. */
export interface GpuOptions {
  /**
   * Which adapter to prefer when there are several.
   *
   * @default "high-performance"
   */
  readonly powerPreference?: GPUPowerPreference;
  /**
   * How to size the kernels.
   *
   * @default "software" on a software adapter, and "hardware" on others
   */
  readonly profile?: ProfileOption;
  /**
   * Refuses WGSL that any back end is known to mistranslate, and not only what this device does.
   *
   * @default false
   */
  readonly portable?: boolean;
  /** Gets a span for each step of the host's and, with {@linkcode Gpu.flushTrace}, for each dispatch. */
  readonly trace?: Trace;
}

const RULES: Rules<GpuOptions> = {
  powerPreference: among("high-performance", "low-power"),
  profile: PROFILE,
  portable: FLAG,
  trace: TRACE,
};

const KERNEL_RULES: Rules<KernelOptions> = { entry: TEXT, label: TEXT, constants: OBJECT };

const EXHAUSTED = "the device ran out of memory, and was lost. Open a new one, and use less";

/** The loss of a device is announced a turn of the event loop after the calls that it fails. */
function nextTurn(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

/**
 * A WebGPU device whose failures are thrown as typed errors and whose kernels are cached.
 *
 * @example
 * ```ts
 * import { Gpu } from "../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * console.log(gpu.adapter.name);
 * ```
 */
export class Gpu implements Disposable {
  /** The raw device. */
  readonly device: GPUDevice;
  /** The adapter behind it. */
  readonly adapter: AdapterInfo;
  /** The IDs, features and limits that the driver reports, as text to compare. WebGPU gives no version. */
  readonly driver: string;
  /** How the kernels are sized. */
  readonly profile: DeviceProfile;
  /** Where times go, if anywhere. */
  readonly trace: Trace | undefined;
  /** @internal Present with a trace. */
  readonly clock: Pick<KernelClock, "running" | "time" | "flush"> | undefined;
  readonly #portable: boolean;
  readonly #harmless = new Set<Hazard>();
  readonly #kernels = new Map<string, Promise<Kernel>>();
  #lost: DeviceLostError | undefined;
  /** The failed allocations that the device is not yet known to have survived. */
  #shortages = 0;

  private constructor(
    device: GPUDevice,
    settings: Pick<Gpu, "adapter" | "driver" | "profile">,
    { portable = false, trace }: GpuOptions,
  ) {
    this.device = device;
    this.adapter = settings.adapter;
    this.driver = settings.driver;
    this.profile = settings.profile;
    this.trace = trace;
    this.clock = trace && new KernelClock(this, trace);
    this.#portable = portable;
    device.lost.then(({ message }) => {
      this.#lost ??= this.#shortages > 0
        ? new DeviceExhaustedError(EXHAUSTED)
        : new DeviceLostError(`the GPU device was lost: ${message}`);
    });
  }

  /**
   * Opens a device with WebGPU's default limits, except that buffers and their bindings may be as
   * large as the adapter allows.
   *
   * @param options The adapter to prefer, the kernels' sizes and the trace.
   * @throws {NoAdapterError} when WebGPU is missing or too old, or offers no adapter.
   * @throws {InputError} when an option is out of range, or `profile` has an unknown key.
   * @throws {GpuError} when the adapter gives no device.
   */
  static async open(options: GpuOptions = {}): Promise<Gpu> {
    options = checkOptions(options, RULES);
    const { powerPreference = "high-performance" } = options;
    const adapter = await requestAdapter(powerPreference);
    const info = describeAdapter(adapter);
    const wanted = chooseProfile(info, options.profile);
    const { device, int64 } = await requestDevice(adapter, wanted.field);
    const profile = chooseProfile(info, { ...wanted, field: { ...wanted.field, int64 } });
    const gpu = new Gpu(
      device,
      { adapter: info, driver: describeDriver(adapter), profile },
      options,
    );
    await gpu.flushTrace();
    return gpu;
  }

  /** Whether the device has been lost or disposed of. */
  get lost(): boolean {
    return this.#lost !== undefined;
  }

  /**
   * Composes and compiles a shader. The same source and options are compiled once.
   *
   * @param shader The WGSL source, with the shaders that it includes.
   * @param options The entry point, the label and the constants.
   * @throws {ShaderError} when the source does not compose or compile, or has a construct that is
   *   known to be mistranslated (see {@linkcode GpuOptions.portable}).
   */
  async compile(shader: Shader, options: KernelOptions = {}): Promise<Kernel> {
    options = checkOptions(options, KERNEL_RULES);
    const { entry, constants, label = entry ? `${shader.name} (${entry})` : shader.name } = options;
    const start = performance.now();
    const composed = compose(shader, constants);
    const key = `${entry}\n${composed.code}`;
    let kernel = this.#kernels.get(key);
    if (!kernel) {
      kernel = this.#build(composed, { label, entry });
      this.trace?.add({ track: "host", name: `compiling ${label}`, start, end: performance.now() });
      this.#kernels.set(key, kernel);
      kernel.catch(() => this.#kernels.delete(key));
    }
    return await kernel;
  }

  /** With a trace, waits for the device and adds the time of each dispatch so far. */
  async flushTrace(): Promise<void> {
    if (this.clock) await this.checked("timing the kernels", () => this.clock!.flush());
  }

  /** Every kernel that has been compiled on this device, oldest first. */
  kernels(): Promise<Kernel[]> {
    return Promise.all(this.#kernels.values());
  }

  /**
   * Runs `action` at once and rejects with a typed error if a WebGPU call that it made before its
   * first `await` failed, or the device is lost. It does not wait for submitted work.
   *
   * @param label Starts the message of a WebGPU error.
   * @param action Makes raw WebGPU calls. Its result, or any other error that it throws, is passed
   *   on.
   * @throws {OutOfMemoryError} when an allocation failed, and the device survived.
   * @throws {DeviceLostError} when the device is lost, closed or disposed of.
   * @throws {GpuError} when WebGPU reported any other failure.
   */
  async checked<T>(label: string, action: () => T | Promise<T>): Promise<T> {
    if (this.#lost) throw this.#lost;
    const { device } = this;
    device.pushErrorScope("internal");
    device.pushErrorScope("validation");
    device.pushErrorScope("out-of-memory");
    const attempt = (async (): Promise<T> => await action())();
    const scopes = [device.popErrorScope(), device.popErrorScope(), device.popErrorScope()];
    const [[outcome], [memory, ...others]] = await Promise.all([
      Promise.allSettled([attempt]),
      Promise.all(scopes),
    ]);
    const fault = others.find((error) => error !== null);
    const nativeFailure = outcome.status === "rejected" && outcome.reason instanceof DOMException;
    if (memory) await this.#hearOfExhaustion();
    else if (fault || nativeFailure) await nextTurn();
    if (this.#lost) throw this.#lost;
    if (memory) throw new OutOfMemoryError(`${label}: the device is out of memory`);
    if (fault) throw new GpuError(`${label}: ${reasonOf(fault)}`);
    if (outcome.status === "fulfilled") return outcome.value;
    const cause: unknown = outcome.reason;
    throw nativeFailure ? new GpuError(`${label}: ${messageOf(cause)}`, { cause }) : cause;
  }

  /** Refuses new work, waits for what has been submitted, and then destroys the device. */
  async close(): Promise<void> {
    const alive = !this.#lost;
    this.#lost ??= new DeviceLostError("the GPU device has been closed");
    if (alive) await workDone(this.device).catch(() => {});
    this.device.destroy();
  }

  /** Destroys the device and everything made from it. */
  [Symbol.dispose](): void {
    this.#lost ??= new DeviceLostError("the GPU device has been disposed of");
    this.device.destroy();
  }

  /** wgpu loses the device when an upload finds no memory, but says so only after one more call. */
  async #hearOfExhaustion(): Promise<void> {
    this.#shortages++;
    this.device.pushErrorScope("out-of-memory");
    this.device.createBuffer({ size: 4, usage: GPUBufferUsage.COPY_DST }).destroy();
    await this.device.popErrorScope();
    await nextTurn();
    this.#shortages--;
  }

  async #build(shader: ComposedShader, names: { label: string; entry?: string }): Promise<Kernel> {
    for (const [hazard, refusal] of hazardsIn(shader)) {
      const harmless = this.#harmless.has(hazard) ||
        !this.#portable && await this.checked(names.label, () => passesProbe(this.device, hazard));
      if (!harmless) throw refusal;
      this.#harmless.add(hazard);
    }
    return await this.checked(names.label, () => buildKernel(this.device, shader, names));
  }
}
