/** A slice of a proof on the device: parts of the key, and a graph for each step that uses them. */
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import { Bases } from "../../curves/msm/bases.ts";
import { recordMsms } from "../../curves/msm/record.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { hostStep } from "../../gpu/trace.ts";
import { within } from "../../io/input_errors.ts";
import { Arena } from "../../runtime/arena.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import type { Stream } from "../../runtime/stream.ts";
import type { ProvingKey } from "../formats/zkey.ts";
import type { DeviceSums, Vectors } from "./job.ts";
import { type MemoryPlan, scratchBytesOf, type Step } from "./memory_plan.ts";
import { uploadPoints } from "./point_sets.ts";
import { recordQuotient } from "./quotient.ts";
import { TermBlock, termBlocksBytes } from "./sparse_products.ts";

/** What all slices of a key share. */
export interface SliceContext {
  readonly gpu: Gpu;
  readonly key: ProvingKey;
  readonly plan: MemoryPlan;
  readonly vectors: Vectors;
  readonly stream: Stream;
  /** Whether the slice stays for many proofs. If not, each step starts as soon as it has arrived. */
  readonly resident: boolean;
  /** Whether the work will repay MSM kernels that run faster but take longer to compile. */
  readonly longLived: boolean;
}

type SumStep = Step & { kind: "sum" };

/** The driver keeps a copy of each upload until it is waited for, so the backlog is bounded. */
const MAX_UNWAITED_BYTES = 64 << 20;
/** Up to this many scalars, a step that starts early is worth making into one submission. */
const MAX_JOINED_SIZE = 1 << 17;

export class Slice implements Disposable {
  readonly graphs: Graph[] = [];
  /** For each sum, its points and then the word that tells of a bad base. */
  readonly outputs: Region[] = [];
  readonly #context: SliceContext;
  readonly #sums: { step: SumStep; bases: Bases }[] = [];
  readonly #owned = new DisposableStack();
  #unwaited = 0;

  private constructor(context: SliceContext) {
    this.#context = context;
  }

  static async upload(context: SliceContext, steps: readonly Step[]): Promise<Slice> {
    using unfinished = new DisposableStack();
    const slice = unfinished.use(new Slice(context));
    const sums = steps.flatMap((step) =>
      step.kind === "sum" ? [{ ...step.set, count: step.count }] : []
    );
    const size = scratchBytesOf(context.gpu, sums);
    const scratch = slice.#owned.use(await Arena.create(context.gpu, size)).allocate(size);
    for (const step of steps) {
      const graph = await hostStep(
        context.gpu.trace,
        `loading ${step.kind === "sum" ? step.set.name : `the ${step.kind}`}`,
        () => step.kind === "sum" ? slice.#uploadSum(step, scratch) : slice.#upload(step),
      );
      slice.graphs.push(graph);
      if (!context.resident) await graph.replay();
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

  async #upload(step: Exclude<Step, SumStep>): Promise<Graph> {
    const { gpu, key, plan: { products }, vectors } = this.#context;
    if (step.kind === "quotient") {
      return await this.#capture(
        "the quotient",
        (recorder) => recordQuotient(recorder, vectors, { header: key.header, products }),
      );
    }
    const block = this.#owned.use(await TermBlock.load(gpu, key, step));
    await this.#sent(termBlocksBytes(step.count));
    return await this.#capture("the sparse products", (recorder) => {
      if (step.first === 0) [vectors.a, vectors.b].forEach((each) => recorder.clear(each));
      block.record(recorder, vectors);
    });
  }

  async #uploadSum(step: SumStep, scratch: Region): Promise<Graph> {
    const { gpu, vectors, longLived } = this.#context;
    const { set, first, count } = step;
    const bases = this.#owned.use(await Bases.create(gpu, set.group, count));
    const scalars = vectors[set.scalars].slice(first * SCALAR_BYTES, count * SCALAR_BYTES);
    // Kernels are compiled first, because an upload may have to wait for the step before this one.
    const graph = await this.#capture(
      `the sum of ${set.name}`,
      (recorder) => recordMsms(recorder, [{ bases, scalars, longLived }], scratch),
    );
    for await (const bytes of uploadPoints(bases, set, first)) await this.#sent(bytes);
    this.#sums.push({ step, bases });
    this.outputs.push(graph.ports[0], bases.faults);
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
    return this.#owned.use(await Graph.capture(gpu, record, { label, oneSubmission }));
  }

  async #sent(bytes: number): Promise<void> {
    if ((this.#unwaited += bytes) < MAX_UNWAITED_BYTES) return;
    this.#unwaited = 0;
    await this.#context.stream.submit({}).wait();
  }
}
