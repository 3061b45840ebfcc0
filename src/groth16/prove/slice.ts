/** A slice of a proof on the device: parts of the key, and a graph for each step that uses them. */
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import type { GroupName } from "../../curves/curve.ts";
import { Bases } from "../../curves/msm/bases.ts";
import type { Lifetime } from "../../curves/msm/kernels.ts";
import { recordMsms } from "../../curves/msm/record.ts";
import type { Gpu } from "../../gpu/gpu.ts";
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
import { recordQuotient } from "./quotient.ts";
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
  /** The kernels over scalars go with those of G1. */
  readonly lifetimes: Readonly<Record<GroupName, Lifetime>>;
}

type SumStep = Step & { kind: "sum" };

/** What a step is loaded with. */
interface Loading {
  /** Room for one read of the key. */
  readonly spare: Uint8Array;
  /** What only this step uses. Where it runs once, later steps reuse the memory. */
  readonly stepOwned: DisposableStack;
}

/** The driver keeps a copy of each upload until it is waited for, so the backlog is bounded. */
const MAX_UNWAITED_BYTES = 64 << 20;
/** Up to this many scalars, a step that starts early is worth making into one submission. */
const MAX_JOINED_SIZE = 1 << 17;

/** Short sums of one group make one submission, during which the next group's kernels are compiled. */
function startsWithNext({ gpu, lifetimes }: SliceContext, step: Step, next?: Step): boolean {
  return gpu.profile.joinSubmissions && lifetimes.g1 === "brief" &&
    step.kind === "sum" && next?.kind === "sum" && step.set.group === next.set.group;
}

export class Slice implements Disposable {
  readonly graphs: Graph[] = [];
  /** For each sum, its points and then the word that tells of a bad base. */
  readonly outputs: Region[] = [];
  readonly #context: SliceContext;
  readonly #sums: { step: SumStep; bases: Bases }[] = [];
  readonly #owned = new DisposableStack();
  readonly #scratchBytes: number;
  #scratch: Region | undefined;
  #unwaited = 0;

  private constructor(context: SliceContext, steps: readonly Step[]) {
    const sums = steps.flatMap((step) =>
      step.kind === "sum" ? [{ ...step.set, count: step.count }] : []
    );
    this.#context = context;
    this.#scratchBytes = scratchBytesOf(context.gpu, sums, context.plan);
  }

  static async upload(context: SliceContext, steps: readonly Step[]): Promise<Slice> {
    using unfinished = new DisposableStack();
    const slice = unfinished.use(new Slice(context, steps));
    // Fresh memory for every read would cost more than the read.
    const spare = new Uint8Array(MAX_BLOCK_TERMS * TERM_BYTES);
    const waiting: { graph: Graph; stepOwned: DisposableStack }[] = [];
    for (const [index, step] of steps.entries()) {
      const loading = { spare, stepOwned: slice.#owned.use(new DisposableStack()) };
      const graph = await hostStep(
        context.gpu.trace,
        `loading ${step.kind === "sum" ? step.set.name : `the ${step.kind}`}`,
        () => step.kind === "sum" ? slice.#uploadSum(step, loading) : slice.#upload(step, loading),
      );
      if (context.resident) slice.graphs.push(graph);
      else waiting.push({ graph, stepOwned: loading.stepOwned });
      if (context.resident || startsWithNext(context, step, steps[index + 1])) continue;
      await context.gpu.checked(graph.label, () => {
        const { device } = context.gpu;
        const start = device.createCommandEncoder();
        device.queue.submit([waiting.reduce((to, { graph }) => graph.encode(to), start).finish()]);
      });
      for (const { stepOwned } of waiting.splice(0)) stepOwned.dispose();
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

  async #upload(
    step: Exclude<Step, SumStep>,
    { stepOwned, spare }: Loading,
  ): Promise<Graph> {
    const { gpu, key, plan: { products }, vectors, lifetimes } = this.#context;
    if (step.kind === "quotient") {
      return stepOwned.use(
        await this.#capture(
          "the quotient",
          (recorder) =>
            recordQuotient(recorder, vectors, {
              header: key.header,
              products,
              brief: lifetimes.g1 === "brief",
            }),
        ),
      );
    }
    const block = stepOwned.use(await TermBlock.load(gpu, key, { ...step, spare }));
    await this.#sent(termBlocksBytes(step.count));
    return stepOwned.use(
      await this.#capture("the sparse products", (recorder) => {
        if (step.first === 0) [vectors.a, vectors.b].forEach((each) => recorder.clear(each));
        block.record(recorder, vectors);
      }),
    );
  }

  async #uploadSum(step: SumStep, { stepOwned, spare }: Loading): Promise<Graph> {
    const { gpu, vectors, lifetimes, resident, plan } = this.#context;
    const { set, first, count } = step;
    const [size, lifetime] = [this.#scratchBytes, lifetimes[set.group.name]];
    const scratch = this.#scratch ??= this.#owned.use(await Arena.create(gpu, size)).allocate(size);
    const bases = stepOwned.use(
      await Bases.create(gpu, set.group, basesShapeOf({ ...set, count }, plan)),
    );
    const scalars = vectors[set.scalars].slice(
      plan.page ? 0 : first * SCALAR_BYTES,
      count * SCALAR_BYTES,
    );
    // Kernels are compiled first, because an upload may have to wait for the step before this one.
    const graph = await this.#capture(`the sum of ${set.name}`, async (recorder) => {
      const [sum] = await recordMsms(recorder, [{ bases, scalars, lifetime }], scratch);
      if (resident) return [sum, bases.faults];
      const faults = recorder.allocate(bases.faults.size);
      recorder.copy(bases.faults, faults);
      return [sum, faults];
    });
    this.#owned.use(graph);
    for await (const bytes of uploadPoints(bases, set, { start: first, spare })) {
      await this.#sent(bytes);
    }
    this.#sums.push({ step, bases });
    this.outputs.push(...graph.ports);
    return graph;
  }

  async #capture<Ports>(
    label: string,
    record: (recorder: Recorder) => Ports | Promise<Ports>,
  ): Promise<Graph<Ports>> {
    const { gpu, key: { header: { variables, domainSize } }, resident } = this.#context;
    // Where each submission blocks until the last is done, the host can only work beside a last one.
    const oneSubmission = !resident && gpu.profile.joinSubmissions &&
      Math.max(variables, domainSize) <= MAX_JOINED_SIZE;
    return await Graph.capture(gpu, record, { label, oneSubmission });
  }

  async #sent(bytes: number): Promise<void> {
    if ((this.#unwaited += bytes) < MAX_UNWAITED_BYTES) return;
    this.#unwaited = 0;
    await this.#context.stream.submit({}).wait();
  }
}
