import { createBuffer } from "../gpu/buffer.ts";
import { UsageError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { between, checkOptions, FLAG, type Rules, TEXT } from "../gpu/options.ts";
import { Bump, footprint } from "./bump.ts";
import { encode, lower, regionsOf, type Submission, transitBytes } from "./commands.ts";
import { type Recorder, StepList } from "./recorder.ts";
import type { RegionSource } from "./region.ts";
import type { Texels } from "./texels.ts";

/** Options of {@linkcode Graph.capture}. */
export interface GraphOptions {
  /**
   * A name for errors and traces.
   *
   * @default "the graph"
   */
  readonly label?: string;
  /**
   * Fixes the size of the graph's arena.
   *
   * @default exactly what the capture allocated
   */
  readonly arenaBytes?: number;
  /**
   * Ignores every `split`, for work that is known to be short.
   *
   * @default false
   */
  readonly oneSubmission?: boolean;
}

const RULES: Rules<GraphOptions> = {
  label: TEXT,
  arenaBytes: between(0, Infinity),
  oneSubmission: FLAG,
};

/** The graph's buffers. Regions are cut before the buffers exist, which is how a graph sizes itself. */
class GraphMemory implements Disposable {
  readonly buffers = new Map<string, GPUBuffer>();
  texels: readonly Texels[] = [];
  disposed = false;

  constructor(readonly gpu: Gpu, readonly label: string) {}

  requireOpen(): void {
    if (this.disposed) throw new UsageError(`${this.label} has been disposed of`);
  }

  source(kind: RegionSource["kind"]): RegionSource {
    const buffer = (): GPUBuffer => {
      this.requireOpen();
      const created = this.buffers.get(kind);
      if (created) return created;
      throw new UsageError(`the regions of ${this.label} have no memory until its capture ends`);
    };
    return { gpu: this.gpu, kind, buffer };
  }

  create(role: string, size: number, usage: number): GPUBuffer {
    const buffer = createBuffer(this.gpu, {
      label: `${this.label} (${role})`,
      size: footprint(size),
      usage: usage | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST,
    });
    this.buffers.set(role, buffer);
    return buffer;
  }

  [Symbol.dispose](): void {
    this.disposed = true;
    for (const texels of this.texels) texels[Symbol.dispose]();
    // The arena was created first, and goes last.
    for (const buffer of [...this.buffers.values()].reverse()) buffer.destroy();
  }
}

/**
 * Dispatches and copies that are recorded once and replayed with no allocation.
 *
 * @typeParam Ports What the capture returned, usually its input and output regions.
 *
 * @example
 * ```ts
 * import { Gpu, Graph } from "../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * const double = await gpu.compile({
 *   name: "double.wgsl",
 *   code: `var<storage, read_write> values: array<u32>;
 *     @compute @workgroup_size(4)
 *     fn main(@builtin(local_invocation_index) i: u32) { values[i] *= 2u; }`,
 * });
 * using graph = await Graph.capture(gpu, (recorder) => {
 *   const values = recorder.allocate(Uint32Array.of(1, 2, 3, 4));
 *   recorder.dispatch(double, { values }, 1);
 *   return { values };
 * });
 * await graph.replay();
 * console.log(new Uint32Array(await graph.ports.values.read())); // 2, 4, 6, 8
 * ```
 */
export class Graph<Ports = unknown> implements Disposable {
  /** What the capture returned. */
  readonly ports: Ports;
  readonly #memory: GraphMemory;
  readonly #sources: readonly RegionSource[];
  #submissions: readonly Submission[];

  private constructor(ports: Ports, memory: GraphMemory, list: StepList) {
    const { storage, uniforms, steps, initialData } = list;
    const { device } = memory.gpu;
    const arenaBytes = Number.isFinite(storage.capacity) ? storage.capacity : storage.highWater;
    memory.create("storage", arenaBytes, GPUBufferUsage.STORAGE);
    memory.create("uniform", uniforms.highWater, GPUBufferUsage.UNIFORM);
    const transit = memory.create("transit", transitBytes(steps), GPUBufferUsage.INDIRECT);
    for (const [{ buffer, offset }, data] of initialData) {
      device.queue.writeBuffer(buffer, offset, data);
    }
    this.ports = ports;
    this.#memory = memory;
    this.#submissions = lower(device, steps, transit);
    this.#sources = [...new Set(steps.flatMap(regionsOf).map(({ source }) => source))];
  }

  /**
   * Calls `record` once and builds the graph. If anything throws, no memory stays allocated.
   *
   * @param gpu The device that the graph runs on.
   * @param record Adds the steps, and returns what becomes `ports`. An error that it throws is
   *   passed on.
   * @param options The graph's label, the size of its arena, and whether it is split.
   * @throws {ArenaOverflowError} when `record` allocates more than `arenaBytes`.
   * @throws {OutOfMemoryError} when the device cannot hold what `record` allocated.
   */
  static async capture<Ports>(
    gpu: Gpu,
    record: (recorder: Recorder) => Ports | Promise<Ports>,
    options: GraphOptions = {},
  ): Promise<Graph<Ports>> {
    options = checkOptions(options, RULES);
    const { label = "the graph", arenaBytes = Infinity, oneSubmission = false } = options;
    const memory = new GraphMemory(gpu, label);
    const storage = new Bump(memory.source("storage"), arenaBytes);
    const list = new StepList(gpu, storage, new Bump(memory.source("uniform"), Infinity));
    memory.texels = list.texels;
    try {
      const ports = await record(list);
      await Promise.all(list.allocations);
      if (oneSubmission) list.dropSplits();
      return await gpu.checked(label, () => new Graph(ports, memory, list));
    } catch (error) {
      memory[Symbol.dispose]();
      throw error;
    } finally {
      list.close();
    }
  }

  /** The graph's name. */
  get label(): string {
    return this.#memory.label;
  }

  /** The device memory that the graph owns, in bytes. */
  get byteLength(): number {
    const { buffers, texels } = this.#memory;
    return [...buffers.values(), ...texels].reduce((sum, { size }) => sum + size, 0);
  }

  /**
   * Submits the steps before it returns. The promise resolves when the device has accepted them,
   * not when they finish. Write new inputs and uniforms to their regions first.
   *
   * @throws {UsageError} when an arena that the steps use has been reset or disposed of.
   */
  replay(): Promise<void> {
    const { gpu } = this.#memory;
    return gpu.checked(this.label, () => {
      const last = this.encode(gpu.device.createCommandEncoder());
      gpu.device.queue.submit([last.finish()]);
    });
  }

  /**
   * Appends the steps to a raw encoder. At each split, and after 1,000 compute passes, it submits
   * the encoder and starts another.
   *
   * @param encoder An unfinished encoder of the graph's device. Go on with the one that is
   *   returned.
   * @returns The last encoder, for the caller to finish and submit.
   * @throws {UsageError} when an arena that the steps use has been reset or disposed of.
   */
  encode(encoder: GPUCommandEncoder): GPUCommandEncoder {
    const { gpu, gpu: { device } } = this.#memory;
    this.#memory.requireOpen();
    // Throws if an arena that the steps borrow from has been reset or disposed of.
    for (const source of this.#sources) source.buffer();
    this.#submissions.forEach((submission, index) => {
      if (index > 0) {
        device.queue.submit([encoder.finish()]);
        encoder = device.createCommandEncoder();
      }
      encoder = encode(encoder, submission, gpu);
    });
    return encoder;
  }

  /** Drops the bind groups and then releases the arena. Submitted work still finishes. */
  [Symbol.dispose](): void {
    this.#submissions = [];
    this.#memory[Symbol.dispose]();
  }
}
