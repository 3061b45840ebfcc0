import type { Lifetime } from "../../curves/msm/kernels.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { heed, untilAborted } from "../../gpu/progress.ts";
import { Slots } from "../../runtime/scheduler/slots.ts";
import { type Handle, Stream } from "../../runtime/stream.ts";
import { longShare, requireWitnessFits, type Witness } from "../formats/wtns.ts";
import type { KeyHeader } from "../formats/zkey.ts";
import {
  createVectors,
  type DeviceJob,
  type DeviceSums,
  type Inputs,
  inputsOf,
  noSums,
  pageOf,
  requireProducts,
} from "./job.ts";
import { type MemoryPlan, slicesOfPlan, STAGED_JOBS } from "./memory_plan.ts";
import { proveInPages } from "./paged.ts";
import { compileAhead } from "./compile_ahead.ts";
import { selfTestProver } from "./selftest.ts";
import { Slice, type SliceContext } from "./slice.ts";

/**
 * For a single proof with at most this many full-width scalars, compilation takes longer than the
 * MSMs, so the "brief" kernels are used, which are fewer and slower.
 */
const MAX_BRIEF_SCALARS = 1 << 13;

function lifetimeOf({ domainSize }: KeyHeader, resident: boolean): Lifetime {
  if (domainSize >= (resident ? 1 << 14 : 1 << 18)) return "long";
  return resident || domainSize > MAX_BRIEF_SCALARS ? "ordinary" : "brief";
}

/**
 * Tunes a single proof to its witness, which in many large circuits is nearly all bits. The MSMs
 * over it then get narrower windows, and G2, whose only MSM is over the witness, may get the
 * kernels that compile fastest.
 */
function fittedToWitness(context: SliceContext, witness: Witness): SliceContext {
  const { key: { header: { variables } }, plan, lifetimes } = context;
  if (plan.sliced) return context;
  // A short scalar costs one point addition, and a full-width one about twenty.
  const share = Math.min(1, longShare(witness) + 1 / 20);
  const g2 = variables * share <= MAX_BRIEF_SCALARS ? "brief" : lifetimes.g2;
  return { ...context, plan: { ...plan, longShare: share }, lifetimes: { ...lifetimes, g2 } };
}

/** The device's half of the prover: from a witness to the MSM results for A, B and C. */
export class DeviceKey implements Disposable {
  readonly gpu: Gpu;
  readonly plan: MemoryPlan;
  readonly #context: SliceContext;
  readonly #owned: DisposableStack;
  /** The plan's only slice, if it stays on the device. */
  #resident: Slice | undefined;
  readonly #turn = new Slots(1);

  private constructor(context: SliceContext, owned: DisposableStack) {
    this.gpu = context.gpu;
    this.plan = context.plan;
    this.#context = context;
    this.#owned = owned;
  }

  /**
   * Loads a key. One that fits the budget is a single slice, which with `keep` is uploaded now and
   * stays on the device. Any other key is uploaded again by each job, so its file must stay open.
   */
  static async load(
    gpu: Gpu,
    { key, plan, keep = true, signal }: Pick<SliceContext, "key" | "plan" | "signal"> & {
      keep?: boolean;
    },
  ): Promise<DeviceKey> {
    const resident = keep && !plan.sliced;
    const lifetime = lifetimeOf(key.header, resident);
    const lifetimes = { g1: lifetime, g2: lifetime };
    // The self-test runs before the key takes up device memory. A single unsliced proof runs it
    // later, together with the proof, so that the two share one wait for the device.
    if (keep || plan.sliced) {
      compileAhead({ gpu, key, plan, lifetimes });
      await selfTestProver({ gpu, key, plan, lifetimes });
    }
    using unfinished = new DisposableStack();
    const owned = unfinished.use(new DisposableStack());
    const vectors = await createVectors(gpu, pageOf(key.header, plan.page), owned);
    const stream = owned.use(new Stream(gpu, { depth: STAGED_JOBS }));
    const context = { gpu, key, plan, vectors, stream, resident, lifetimes };
    const device = new DeviceKey(context, owned);
    if (resident) {
      const slice = device.#resident = owned.use(
        await Slice.upload({ ...context, signal }, slicesOfPlan(plan)[0]),
      );
      // Reads the points' checks back, so that a bad key is refused now and not by its first job.
      await slice.collect(await stream.submit({ outputs: slice.outputs }).wait(), noSums());
    }
    await heed(signal);
    unfinished.move();
    return device;
  }

  /**
   * Starts a job and returns at once. Jobs run in order. `meanwhile` is host work to overlap with
   * the device's. It is called before the last submission, which may block while the device is
   * busy.
   */
  submit(
    job: DeviceJob,
    meanwhile: () => void = () => {},
    signal?: AbortSignal,
  ): Handle<DeviceSums> {
    const { key, plan, vectors, stream } = this.#context;
    requireWitnessFits(key.header, job.witness);
    requireProducts(job, key.header, plan.products);
    const own = { ...this.#context, signal };
    if (plan.page) return this.#inTurn(() => (meanwhile(), proveInPages(own, job)), signal);
    const inputs = inputsOf(job, vectors);
    const slice = this.#resident;
    if (slice) {
      meanwhile();
      const handle = stream.submit({ inputs, graphs: slice.graphs, outputs: slice.outputs });
      return {
        wait: async () => await slice.collect(await untilAborted(handle.wait(), signal), noSums()),
      };
    }
    // A job in slices may wait a long time for its turn, and the caller may reuse its data by then.
    const kept = plan.sliced
      ? inputs.map(([region, data]) => [region, new Uint8Array(data)] as const)
      : inputs;
    const context = fittedToWitness(own, job.witness);
    return this.#inTurn(() => this.#uploadAndRun(context, kept, meanwhile), signal);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #inTurn(run: () => Promise<DeviceSums>, signal?: AbortSignal): Handle<DeviceSums> {
    const sums = this.#turn.take(signal).then(async (turn) => {
      using _turn = turn;
      return await run();
    });
    // `wait` reports a failure, but may be called later, so this avoids an unhandled rejection.
    sums.catch(() => {});
    return { wait: () => sums };
  }

  async #uploadAndRun(
    context: SliceContext,
    inputs: Inputs,
    meanwhile: () => void,
  ): Promise<DeviceSums> {
    if (!context.plan.sliced) compileAhead(context);
    const [slices, sums] = [slicesOfPlan(context.plan), noSums()];
    for (const [region, data] of inputs) await region.write(data);
    for (const steps of slices) {
      using slice = await Slice.upload(context, steps);
      const passed = selfTestProver(context);
      passed.catch(() => {});
      if (steps === slices.at(-1)) meanwhile();
      const outputs = context.stream.submit({ outputs: slice.outputs }).wait();
      await slice.collect(await outputs.finally(() => passed), sums);
    }
    return sums;
  }
}
