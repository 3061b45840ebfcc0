import { InputError, requireInteger, UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { among, checkOptions, FLAG, required, rule, type Rules, whole } from "../../gpu/options.ts";
import { CALL_RULES, type CallOptions, checkCall, countSteps } from "../../gpu/progress.ts";
import { Arena } from "../../runtime/arena.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { Slots } from "../../runtime/scheduler/slots.ts";
import { Stream } from "../../runtime/stream.ts";
import { countElements, SCALAR_BYTES } from "../bytes.ts";
import {
  CURVE_NAMES,
  type CurveName,
  type Group,
  GROUP_NAMES,
  type GroupName,
  groupNamed,
} from "../curve.ts";
import { onSoundField } from "../fallback.ts";
import { coordinatesOf } from "../points.ts";
import { selfTestMsm } from "../selftest.ts";
import { Bases } from "./bases.ts";
import type { Lifetime } from "./kernels.ts";
import { type MemoryPlan, planMemory } from "./memory.ts";
import { recordMsms } from "./record.ts";
import { decodeSum } from "./sum.ts";

/** Options of {@linkcode Msm.create}. Its `signal` and `onProgress` do not apply to runs. */
export interface MsmOptions extends CallOptions {
  /** The curve. */
  readonly curve: CurveName;
  /**
   * The group.
   *
   * @default "g1"
   */
  readonly group?: GroupName;
  /**
   * The bases: x then y (in G2: x.c0, x.c1, y.c0, y.c1) as plain little-endian integers, of 32 bytes
   * on BN254 and 48 on BLS12-381. All zeros is infinity. Each is checked to be on the curve, but not
   * to be in the subgroup of order r.
   */
  readonly points: Uint8Array;
  /**
   * The most device memory to hold. Bases that do not fit are kept on the host and uploaded again
   * for each run.
   *
   * @default 2 ** 31
   */
  readonly memoryBytes?: number;
  /**
   * Keeps up to 16 multiples of each base, as far as `memoryBytes` allows. Making them takes as
   * long as about ten runs, and each run then saves up to a fifth.
   *
   * @default false
   */
  readonly precompute?: boolean;
}

const RULES: Rules<MsmOptions> = {
  ...CALL_RULES,
  curve: required(among(...CURVE_NAMES)),
  group: among(...GROUP_NAMES),
  points: required(rule("a Uint8Array", ArrayBuffer.isView)),
  memoryBytes: whole(1),
  precompute: FLAG,
};

const MAX_MSM_SIZE = 1 << 26;
/** From here on, a few runs repay the kernels that take longer to compile. */
export const LONG_LIVED_SIZE = 1 << 15;

function lifetimeOf(count: number): Lifetime {
  return count >= LONG_LIVED_SIZE ? "long" : "ordinary";
}

/** A set of bases on the device, and the graph that sums it. */
interface LoadedBases {
  readonly bases: Bases;
  readonly graph: Graph<Region[]>;
}

interface Pass extends LoadedBases {
  readonly first: number;
  readonly count: number;
  /** The pass's points, when it shares its bases with other passes. */
  readonly reload?: Uint8Array;
}

/**
 * Multi-scalar multiplication: Σ scalar·base over a fixed set of bases that stays on the device.
 *
 * @example
 * ```ts
 * import { Gpu, Msm } from "../../../mod.ts";
 *
 * const points = new Uint8Array(64); // BN254's generator, (1, 2)
 * [points[0], points[32]] = [1, 2];
 * const scalars = new Uint8Array(32);
 * scalars[0] = 5;
 *
 * using gpu = await Gpu.open();
 * using msm = await Msm.create(gpu, { curve: "bn254", points });
 * console.log(await msm.run(scalars)); // x and y of five times the generator
 * ```
 */
export class Msm implements Disposable {
  /** The number of bases. */
  readonly size: number;
  readonly #group: Group;
  readonly #owned = new DisposableStack();
  readonly #passes: Pass[] = [];
  readonly #stream: Stream;
  readonly #scalars: Region;
  readonly #scratch: Region;
  readonly #turn = new Slots(1);

  private constructor(gpu: Gpu, group: Group, { arena, plan }: { arena: Arena; plan: MemoryPlan }) {
    this.size = plan.sizes.reduce((sum, size) => sum + size, 0);
    this.#group = group;
    this.#scratch = this.#owned.use(arena).allocate(plan.scratchBytes);
    this.#scalars = arena.allocate((plan.sizes[0] ?? 0) * SCALAR_BYTES);
    this.#stream = this.#owned.use(new Stream(gpu, { synchronous: true }));
  }

  /**
   * Uploads and checks the bases.
   *
   * @param gpu The device that holds them.
   * @param options The curve, up to 2^26 bases, and the memory budget.
   * @throws {InputError} when an option is out of range, or a base is cut short, outside the field
   *   or off the curve. The message names that base's index.
   * @throws {OutOfMemoryError} when `memoryBytes` is too small for any plan, or the device runs
   *   out.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async create(gpu: Gpu, options: MsmOptions): Promise<Msm> {
    options = checkOptions(options, RULES);
    return await onSoundField(gpu, (gpu) => Msm.#create(gpu, options));
  }

  static async #create(gpu: Gpu, options: MsmOptions): Promise<Msm> {
    const { points, memoryBytes = 2 ** 31, precompute = false } = options;
    const group = groupNamed(options.curve, options.group ?? "g1");
    const count = countElements("point", points, group.pointBytes);
    requireInteger("the number of points", count, [0, MAX_MSM_SIZE]);
    const plan = planMemory({ gpu, group, count, memoryBytes }, precompute);
    const stepEnded = countSteps(1 + plan.sizes.length, options);
    await selfTestMsm(gpu, group, { lifetime: lifetimeOf(count), copies: plan.copies });
    await stepEnded();
    const arena = await Arena.create(gpu, [plan.scratchBytes, (plan.sizes[0] ?? 0) * SCALAR_BYTES]);
    using unfinished = new DisposableStack();
    const msm = unfinished.use(new Msm(gpu, group, { arena, plan }));
    await msm.#load(points, plan, stepEnded);
    unfinished.move();
    return msm;
  }

  /**
   * Sums each base times its scalar. Calls take turns.
   *
   * @param scalars 32 little-endian bytes for each base; those of r or more are reduced. They must
   *   not change until the call has settled.
   * @param options The steps are the passes over the bases. An abort waits for the one under way.
   * @returns The sum's coordinates in the order of {@linkcode MsmOptions.points}, or `null` for
   *   infinity.
   * @throws {InputError} when there is not exactly one whole scalar for each base.
   */
  async run(scalars: Uint8Array, options?: CallOptions): Promise<bigint[] | null> {
    const call = checkCall(options);
    using _turn = await this.#turn.take(call.signal);
    return await this.#run(scalars, call);
  }

  /** Releases the device memory. */
  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  async #loadBases(count: number, copies: number): Promise<LoadedBases> {
    const { gpu } = this.#scalars.source;
    const bases = this.#owned.use(await Bases.create(gpu, this.#group, { count, copies }));
    const job = { bases, scalars: this.#scalars, lifetime: lifetimeOf(this.size) };
    const graph = await Graph.capture(
      gpu,
      (recorder) => recordMsms(recorder, [job], this.#scratch),
      { label: "the MSM" },
    );
    return { bases, graph: this.#owned.use(graph) };
  }

  async #load(
    points: Uint8Array,
    { sizes, resident, copies }: MemoryPlan,
    passEnded: () => Promise<void>,
  ): Promise<void> {
    const { pointBytes } = this.#group;
    let shared: LoadedBases | undefined;
    let first = 0;
    for (const [index, count] of sizes.entries()) {
      const own = points.subarray(first * pointBytes, (first + count) * pointBytes);
      let reload: Uint8Array | undefined;
      if (index >= resident) {
        shared ??= await this.#loadBases(count, 1);
        // A short last pass is filled up with infinity.
        reload = new Uint8Array(shared.bases.count * pointBytes);
        reload.set(own);
      }
      const loaded = shared ?? await this.#loadBases(count, copies);
      await loaded.bases.write(0, reload ?? own, "plain");
      await loaded.bases.check(first);
      this.#passes.push({ ...loaded, first, count, reload });
      first += count;
      await passEnded();
    }
  }

  async #run(scalars: Uint8Array, call: CallOptions): Promise<bigint[] | null> {
    if (this.#owned.disposed) throw new UsageError("the MSM has been disposed of");
    const given = countElements("scalar", scalars, SCALAR_BYTES);
    if (given !== this.size) {
      const lone = given < this.size
        ? `point ${given} has no scalar`
        : `scalar ${this.size} has no point`;
      throw new InputError(`${lone}: expected ${this.size} scalars, found ${given}`);
    }
    const passEnded = countSteps(this.#passes.length, call);
    let sum = this.#group.Point.ZERO;
    for (const { bases, graph, first, count, reload } of this.#passes) {
      if (reload) await bases.write(0, reload, "plain");
      await this.#scalars.write(
        scalars.subarray(first * SCALAR_BYTES, (first + count) * SCALAR_BYTES),
      );
      const [bytes] = await this.#stream.submit({ graphs: [graph], outputs: graph.ports }).wait();
      sum = sum.add(decodeSum(this.#group, bytes));
      await passEnded();
    }
    return coordinatesOf(this.#group, sum);
  }
}
