/** A slice of a proof on the device: parts of the key, and a graph for each step that uses them. */
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import type { GroupName } from "../../curves/curve.ts";
import { Bases } from "../../curves/msm/bases.ts";
import type { Lifetime } from "../../curves/msm/kernels.ts";
import { type MsmJob, recordMsms } from "../../curves/msm/record.ts";
import type { Slice as Run } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { heed } from "../../gpu/progress.ts";
import { hostStep } from "../../gpu/trace.ts";
import { within } from "../../io/input_errors.ts";
import { Arena } from "../../runtime/arena.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import type { Stream } from "../../runtime/stream.ts";
import { type ProvingKey, TERM_BYTES } from "../formats/zkey.ts";
import type { DeviceSums, Vectors } from "./job.ts";
import { basesShapeOf, type MemoryPlan, scratchBytesOf, type Step } from "./memory_plan.ts";
import { uploadPoints } from "./point_sets.ts";
import { recordQuotient, recordTransforms } from "./quotient.ts";
import { MAX_BLOCK_TERMS, TermBlock, termBlocksBytes } from "./sparse_products.ts";

/** What all slices of a key share. */
export interface SliceContext {
  readonly gpu: Gpu;
  readonly key: ProvingKey;
  readonly plan: MemoryPlan;
  readonly vectors: Vectors;
  readonly stream: Stream;
  /** Whether the slice stays for many proofs. If not, each step starts as soon as it has arrived. */
  readonly resident: boolean;
  /** How long each group's kernels will run. The NTT kernels follow G1's. */
  readonly lifetimes: Readonly<Record<GroupName, Lifetime>>;
  /** The current call's signal. It is checked between steps, pages and parts of an upload. */
  readonly signal?: AbortSignal;
}

type SumStep = Step & { kind: "sum" };
type Recording<Ports> = (recorder: Recorder) => Ports | Promise<Ports>;

/** The memory that uploading one step uses. */
interface Loading {
  /** Room for one read of the key. */
  readonly spare: Uint8Array;
  /**
   * Owns this step's device memory. Unless the key is resident, it is freed once the step has run.
   */
  readonly stepOwned: DisposableStack;
}

/**
 * The driver keeps a staging copy of each upload until the device is waited for, so the host waits
 * after this many bytes.
 */
const MAX_UNWAITED_BYTES = 64 << 20;
/**
 * Up to this many scalars, each step of a non-resident key may be one submission; see `#capture`.
 */
const MAX_JOINED_SIZE = 1 << 17;

/** What one graph does. */
type Stage = Exclude<Step, SumStep> | { readonly kind: "sums"; readonly steps: SumStep[] };

/**
 * Groups the steps into graphs. Consecutive MSMs in one group share a graph, and so the dispatches
 * of their bucket reductions. A large non-resident key gets a graph for each MSM instead, so that
 * each can start as soon as its points are uploaded.
 */
function stagesOf({ resident, lifetimes }: SliceContext, steps: readonly Step[]): Stage[] {
  const stages: Stage[] = [];
  for (const step of steps) {
    const last = stages.at(-1);
    if (step.kind !== "sum") stages.push(step);
    else if (
      (resident || lifetimes.g1 === "brief") && last?.kind === "sums" &&
      last.steps[0].set.group === step.set.group
    ) last.steps.push(step);
    else stages.push({ kind: "sums", steps: [step] });
  }
  return stages;
}

function nameOf(stage: Stage): string {
  return stage.kind === "sums"
    ? stage.steps.map(({ set }) => set.name).join(", ")
    : `the ${stage.kind}`;
}

export class Slice implements Disposable {
  readonly graphs: Graph[] = [];
  /** Two regions for each MSM: its window sums, and the word that reports an invalid base. */
  readonly outputs: Region[] = [];
  readonly #context: SliceContext;
  readonly #sums: { step: SumStep; bases: Bases }[] = [];
  readonly #owned = new DisposableStack();
  readonly #scratchBytes: number;
  #scratch: Region | undefined;
  #unwaited = 0;

  private constructor(context: SliceContext, stages: readonly Stage[]) {
    const needs = stages.filter((stage) => stage.kind === "sums").map(({ steps }) =>
      scratchBytesOf(context.gpu, steps.map(({ set, count }) => ({ ...set, count })), context.plan)
    );
    this.#context = context;
    this.#scratchBytes = Math.max(0, ...needs);
  }

  static async upload(context: SliceContext, steps: readonly Step[]): Promise<Slice> {
    using unfinished = new DisposableStack();
    const stages = stagesOf(context, steps);
    const slice = unfinished.use(new Slice(context, stages));
    // One buffer serves all reads of the key, since allocating would cost more than reading.
    const spare = new Uint8Array(MAX_BLOCK_TERMS * TERM_BYTES);
    for (const stage of stages) {
      await heed(context.signal);
      const loading = { spare, stepOwned: slice.#owned.use(new DisposableStack()) };
      const graph = await hostStep(
        context.gpu.trace,
        `loading ${nameOf(stage)}`,
        () => slice.#upload(stage, loading),
      );
      if (context.resident) slice.graphs.push(graph);
      else {
        await graph.replay();
        loading.stepOwned.dispose();
      }
    }
    unfinished.move();
    return slice;
  }

  /** Adds a copy of the outputs to `sums`, or throws for the first bad point of the key. */
  async collect(outputs: readonly ArrayBuffer[], sums: DeviceSums): Promise<DeviceSums> {
    for (const [i, { step: { set, first }, bases }] of this.#sums.entries()) {
      await within(set.name, () => bases.requireValid(outputs[2 * i + 1], first - set.offset));
      sums[set.sum].push(outputs[2 * i]);
    }
    return sums;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #upload(stage: Stage, loading: Loading): Promise<Graph> {
    if (stage.kind === "sums") return this.#uploadSums(stage, loading);
    return stage.kind === "quotient" ? this.#quotient(loading) : this.#uploadTerms(stage, loading);
  }

  async #quotient({ stepOwned }: Loading): Promise<Graph> {
    const { key: { header }, plan: { products }, vectors, lifetimes, resident } = this.#context;
    const options = { header, products, brief: lifetimes.g1 === "brief" };
    const capture = async <Ports>(label: string, record: Recording<Ports>): Promise<Graph<Ports>> =>
      stepOwned.use(await this.#capture(label, record));
    // A resident key computes its twiddle tables once, now, and not in every proof.
    const tables = resident
      ? await capture("the twiddles", (recorder) => recordTransforms(recorder, vectors, options))
      : undefined;
    await tables?.replay();
    return await capture(
      "the quotient",
      (recorder) => recordQuotient(recorder, vectors, { ...options, transforms: tables?.ports }),
    );
  }

  async #uploadTerms(run: Run, { stepOwned, spare }: Loading): Promise<Graph> {
    const { gpu, key, vectors } = this.#context;
    const block = stepOwned.use(await TermBlock.load(gpu, key, { ...run, spare }));
    await this.#sent(termBlocksBytes(run.count));
    return stepOwned.use(
      await this.#capture("the sparse products", (recorder) => {
        if (run.first === 0) [vectors.a, vectors.b].forEach((each) => recorder.clear(each));
        block.record(recorder, vectors);
      }),
    );
  }

  async #uploadSums(
    stage: Stage & { kind: "sums" },
    { stepOwned, spare }: Loading,
  ): Promise<Graph> {
    const { gpu, vectors, lifetimes, resident, plan } = this.#context;
    const size = this.#scratchBytes;
    const scratch = this.#scratch ??= this.#owned.use(await Arena.create(gpu, size)).allocate(size);
    const jobs: (MsmJob & { step: SumStep })[] = [];
    for (const step of stage.steps) {
      const { set, first, count } = step;
      const bases = stepOwned.use(
        await Bases.create(gpu, set.group, basesShapeOf({ ...set, count }, plan)),
      );
      const scalars = vectors[set.scalars].slice(
        plan.page ? 0 : first * SCALAR_BYTES,
        count * SCALAR_BYTES,
      );
      jobs.push({ step, bases, scalars, lifetime: lifetimes[set.group.name] });
    }
    // Kernels are compiled first, because an upload may have to wait for the step before this one.
    const graph = await this.#capture(`the sum of ${nameOf(stage)}`, async (recorder) => {
      const sums = await recordMsms(recorder, jobs, scratch);
      return jobs.flatMap(({ bases }, i) => {
        if (resident) return [sums[i], bases.faults];
        const faults = recorder.allocate(bases.faults.size);
        recorder.copy(bases.faults, faults);
        return [sums[i], faults];
      });
    });
    this.#owned.use(graph);
    for (const { step, bases } of jobs) {
      for await (const bytes of uploadPoints(bases, step.set, { start: step.first, spare })) {
        await this.#sent(bytes);
      }
    }
    this.#sums.push(...jobs);
    this.outputs.push(...graph.ports);
    return graph;
  }

  async #capture<Ports>(label: string, record: Recording<Ports>): Promise<Graph<Ports>> {
    const { gpu, key: { header: { variables, domainSize } }, resident } = this.#context;
    // Where submitting blocks until the previous submission has finished, the host can overlap only
    // a step's last submission. Making the step a single one lets it overlap all of it.
    const oneSubmission = !resident && gpu.profile.joinSubmissions &&
      Math.max(variables, domainSize) <= MAX_JOINED_SIZE;
    return await Graph.capture(gpu, record, { label, oneSubmission });
  }

  async #sent(bytes: number): Promise<void> {
    await heed(this.#context.signal);
    if ((this.#unwaited += bytes) < MAX_UNWAITED_BYTES) return;
    this.#unwaited = 0;
    await this.#context.stream.submit({}).wait();
  }
}
