import settleCode from "../../../shaders/runtime/pool/pool_settle.wgsl" with { type: "text" };
import { DEFAULT_BINDING_BYTES } from "../../gpu/device.ts";
import { requireInteger } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import {
  CHECKED_IN_USE,
  checkOptions,
  FLAG,
  required,
  type Rules,
  whole,
} from "../../gpu/options.ts";
import { selfTest } from "../../gpu/selftest.ts";
import type { Shader } from "../../gpu/shader.ts";
import { Arena } from "../arena.ts";
import type { Recorder } from "../recorder.ts";
import type { Region } from "../region.ts";
import { auditPool, type PoolAudit } from "./audit.ts";
import {
  ENTRIES_OFFSET,
  MAX_LIST_CAPACITY,
  MAX_LISTS,
  PoolHeader,
  poolShader,
  PoolSource,
  sourceOffset,
  unpackSources,
} from "./layout.ts";
import { TEST_SHAPE, testPool } from "./selftest.ts";

/** The shape of a {@linkcode NodePool}. */
export interface NodePoolOptions {
  /** The u32 words in a node, 1 to 256. The top two bits of the first belong to the pool. */
  readonly nodeWords: number;
  /**
   * How many nodes there are. They must fit one storage binding.
   *
   * @default 2_000_000
   */
  readonly capacity?: number;
  /**
   * How many free lists the workgroups share out: 1 to 1,024.
   *
   * @default 256
   */
  readonly lists?: number;
  /**
   * The entries in each of them. Further nodes go to the overflow list.
   *
   * @default 8192
   */
  readonly listCapacity?: number;
}

const RULES: Rules<NodePoolOptions> = {
  nodeWords: required(whole(1, 256)),
  capacity: CHECKED_IN_USE,
  lists: whole(1, MAX_LISTS),
  listCapacity: CHECKED_IN_USE,
};

/** The counters of a {@linkcode NodePool} at one moment. */
export interface PoolStatus {
  /** Nodes in use. */
  readonly live: number;
  /** Nodes that have never been handed out. */
  readonly neverUsed: number;
  /** Free nodes on the overflow list. */
  readonly overflow: number;
  /** Free nodes on each workgroup's list. */
  readonly lists: readonly number[];
  /** Calls of `pool_free` on a node that was not live. */
  readonly freedTwice: number;
}

const STAGES = ["close_gaps", "recount", "plan", "spill", "refill"] as const;
/** With 64 lanes each, these keep a lane under llvmpipe's loop limit on the largest overflow list. */
const OVERFLOW_WORKGROUPS = 16;

/**
 * Fixed-size nodes that kernels allocate and free, from any number of invocations at once.
 *
 * A kernel includes {@linkcode NodePool.shader} and calls `pool_allocate` and `pool_free`. A
 * workgroup uses its own LIFO list first, then the overflow list, the other lists, and last the
 * nodes that were never used. Freed nodes come back with {@linkcode NodePool.recordSettle}.
 */
export class NodePool implements Disposable {
  /** How many nodes there are. They are numbered from 1, and 0 is `NO_NODE`. */
  readonly capacity: number;
  /** What `#include "pool.wgsl"` inserts. */
  readonly shader: Shader;
  /** The regions to add to the bindings of a kernel that includes the shader. */
  readonly bindings: { readonly pool: Region; readonly pool_nodes: Region };
  /** The counters. Read them with a stream's other outputs and pass them to `status`. */
  readonly counters: Region;
  readonly #shape: Required<NodePoolOptions>;
  readonly #arena: Arena;
  readonly #kernels: readonly Kernel[];

  private constructor(shape: Required<NodePoolOptions>, arena: Arena, kernels: Kernel[]) {
    const [pool, pool_nodes] = regionSizes(shape).map((size) => arena.allocate(size));
    this.capacity = shape.capacity;
    this.shader = poolShader(shape.nodeWords);
    this.bindings = { pool, pool_nodes };
    this.counters = pool.slice(0, sourceOffset(shape.lists + 2));
    this.#shape = shape;
    this.#arena = arena;
    this.#kernels = kernels;
  }

  /**
   * Allocates a pool in which no node has been used.
   *
   * @param gpu The device to allocate on.
   * @param options The size and number of the nodes, and of the free lists.
   * @throws {InputError} when an option is out of range, or the pool would not fit a storage
   *   binding.
   * @throws {OutOfMemoryError} when the device cannot hold the pool.
   * @throws {SelfTestError} when the pool's kernels give a wrong answer on this adapter.
   */
  static async create(gpu: Gpu, options: NodePoolOptions): Promise<NodePool> {
    const shape = checkedShape(checkOptions(options, RULES), DEFAULT_BINDING_BYTES / 4);
    const { nodeWords } = shape;
    await selfTest(gpu, { name: "node pool", variant: `${nodeWords}` }, async () => {
      using pool = await NodePool.#allocate(gpu, { ...TEST_SHAPE, nodeWords });
      await testPool(gpu, pool, nodeWords);
    });
    return await NodePool.#allocate(gpu, shape);
  }

  static async #allocate(gpu: Gpu, shape: Required<NodePoolOptions>): Promise<NodePool> {
    const includes = [poolShader(shape.nodeWords)];
    const shader = { name: "pool_settle.wgsl", code: settleCode, includes };
    const kernels = await Promise.all(STAGES.map((entry) => gpu.compile(shader, { entry })));
    using owned = new DisposableStack();
    const arena = owned.use(await Arena.create(gpu, regionSizes(shape)));
    const pool = new NodePool(shape, arena, kernels);
    const { capacity, lists, listCapacity } = shape;
    const counters = new Uint8Array(pool.counters.size);
    counters.set(
      PoolHeader.pack({ capacity, lists, list_capacity: listCapacity, available: capacity }),
    );
    counters.set(PoolSource.pack({ count: capacity }), sourceOffset(lists + 1));
    await pool.counters.write(counters);
    owned.move();
    return pool;
  }

  /** The device memory that the pool holds, in bytes. */
  get byteLength(): number {
    return this.#arena.capacity;
  }

  /**
   * Records the step that makes freed nodes available.
   *
   * @param recorder That of a capture under way on the pool's device.
   * @param options With `rebalance`, the step also evens out the free lists.
   * @throws {UsageError} when the capture has ended or is on another device.
   */
  recordSettle(recorder: Recorder, options: { rebalance?: boolean } = {}): void {
    const { rebalance = false } = checkOptions(options, { rebalance: FLAG });
    const { lists } = this.#shape;
    const workgroups = [lists + OVERFLOW_WORKGROUPS, 1, ...rebalance ? [1, lists, lists] : []];
    workgroups.forEach((count, i) => recorder.dispatch(this.#kernels[i], this.bindings, count));
  }

  /**
   * Interprets the pool's counters, without touching the device.
   *
   * @param counters A copy of the whole of {@linkcode NodePool.counters}.
   */
  status(counters: ArrayBuffer): PoolStatus {
    const [overflow, ...lists] = unpackSources(counters).map(({ kept, pushed }) => kept + pushed);
    const neverUsed = lists.pop()!;
    const live = lists.reduce((rest, free) => rest - free, this.capacity - neverUsed - overflow);
    const freedTwice = PoolHeader.unpack(counters).freed_twice;
    return { live, neverUsed, overflow, lists, freedTwice };
  }

  /** Reads the whole pool back and accounts for every node. */
  async audit(): Promise<PoolAudit> {
    const { nodeWords } = this.#shape;
    const lists = await this.bindings.pool.read();
    const used = this.capacity - this.status(lists).neverUsed;
    const nodes = await this.bindings.pool_nodes.slice(0, 4 * nodeWords * (used + 1)).read();
    return auditPool(lists, new Uint32Array(nodes), nodeWords);
  }

  /** Releases the pool's memory. */
  [Symbol.dispose](): void {
    this.#arena[Symbol.dispose]();
  }
}

function checkedShape(options: NodePoolOptions, bindingWords: number): Required<NodePoolOptions> {
  const { nodeWords, capacity = 2_000_000, lists = 256, listCapacity = 8192 } = options;
  const mostNodes = Math.floor(bindingWords / Math.max(nodeWords, 4)) - 1;
  requireInteger("the pool's capacity", capacity, [1, mostNodes]);
  const listWords = bindingWords - ENTRIES_OFFSET / 4 - 2 * capacity;
  const longest = Math.min(Math.floor(listWords / lists), MAX_LIST_CAPACITY);
  requireInteger("a free list's capacity", listCapacity, [1, longest]);
  return { nodeWords, capacity, lists, listCapacity: Math.min(listCapacity, 2 * capacity) };
}

function regionSizes(shape: Required<NodePoolOptions>): [lists: number, nodes: number] {
  const { nodeWords, capacity, lists, listCapacity } = shape;
  // Pushes pile up above entries that were popped since the last settle, so the overflow list can
  // hold each node twice.
  const entries = lists * listCapacity + 2 * capacity;
  return [ENTRIES_OFFSET + 4 * entries, 4 * nodeWords * (capacity + 1)];
}
