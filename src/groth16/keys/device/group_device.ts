/** Runs batches of arithmetic in one group: points go in and come out as key files have them. */
import { SCALAR_BYTES } from "../../../curves/bytes.ts";
import type { Group } from "../../../curves/curve.ts";
import { requireValidPoints } from "../../../curves/msm/bases_import.ts";
import { additionsPerSubmission } from "../../../curves/msm/layout.ts";
import type { Gpu } from "../../../gpu/gpu.ts";
import { Graph } from "../../../runtime/graph.ts";
import type { Region } from "../../../runtime/region.ts";
import { type Handle, Stream } from "../../../runtime/stream.ts";
import { recordLoad, recordStore } from "./conversions.ts";
import type { KeyKernels } from "./kernels.ts";
import { PointRecorder } from "./point_recorder.ts";

/** The arithmetic of a batch, apart from its points and scalars. */
export interface Plan {
  /** A plan with the name of the one before it is not recorded again. */
  readonly name?: string;
  readonly inputs: number;
  readonly scalars: number;
  readonly outputs: number;
  /** Whether the results are also wanted as plain integers, which is how they are hashed. */
  readonly plain?: boolean;
  /** Gets the slots of the inputs, and returns slots that start with the outputs. */
  record(sums: PointRecorder, inputs: Region): Region;
}

export interface Batch {
  readonly plan: Plan;
  readonly points: Uint8Array;
  /** They are zeroed as soon as the device has them, and there once it has used them. */
  readonly scalars?: Uint8Array;
  /** What an error calls an input. */
  readonly nameOf: (index: number) => string;
}

export interface Results {
  readonly stored: Uint8Array;
  /** Empty unless the plan asks for it. */
  readonly plain: Uint8Array;
}

interface Ports {
  readonly points: Region;
  readonly scalars: Region;
  readonly outputs: readonly Region[];
}

/** A multiplication by a long scalar, counted in additions and rounded up. */
const ADDITIONS_PER_MULTIPLE = 256;
/** About what a term of a circuit takes, where it shares its point's table with others. */
const ADDITIONS_PER_TERM = 32;
/** Keeps the slots of a batch within the 128 MiB that every device can bind. */
const MAX_BATCH_BYTES = 8 << 20;

export class GroupDevice implements Disposable {
  readonly gpu: Gpu;
  readonly group: Group;
  /** How many points make a batch, where each is multiplied by a long scalar. */
  readonly multiplesPerBatch: number;
  /** The same where they are terms of a circuit, or are only added or converted. */
  readonly pointsPerBatch: number;
  readonly #kernels: KeyKernels;
  readonly #stream: Stream;
  #latest: { plan: Plan; graph: Graph<Ports> } | undefined;

  constructor(kernels: KeyKernels) {
    const { gpu, group } = kernels;
    [this.gpu, this.group, this.#kernels] = [gpu, group, kernels];
    const batchOf = (additionsEach: number): number => {
      const affordable = additionsPerSubmission(gpu, group) / additionsEach;
      return 2 ** Math.floor(Math.log2(Math.min(affordable, MAX_BATCH_BYTES / group.pointBytes)));
    };
    this.multiplesPerBatch = batchOf(ADDITIONS_PER_MULTIPLE);
    this.pointsPerBatch = batchOf(ADDITIONS_PER_TERM);
    this.#stream = new Stream(gpu, { depth: 2 });
  }

  /** Records a plan ahead of its batch, which can overlap the run of the batch before. */
  async prepare(plan: Plan): Promise<Graph<Ports>> {
    const { plan: last, graph: recorded } = this.#latest ?? {};
    if (recorded && (plan === last || plan.name !== undefined && plan.name === last?.name)) {
      return recorded;
    }
    recorded?.[Symbol.dispose]();
    this.#latest = undefined;
    const [kernels, { inputs, outputs, plain = false }] = [this.#kernels, plan];
    const graph = await Graph.capture(this.gpu, (recorder) => {
      const sums = new PointRecorder(recorder, kernels, plan.scalars);
      const slots = sums.allocate(inputs);
      const { points, fault } = recordLoad(recorder, kernels, { slots, count: inputs });
      const results = plan.record(sums, slots);
      sums.wipeScalars();
      const stored = recordStore(recorder, kernels, { slots: results, count: outputs, plain });
      return { points, scalars: sums.scalars, outputs: [fault, ...stored] };
    }, { label: "making keys", oneSubmission: this.gpu.profile.joinSubmissions });
    this.#latest = { plan, graph };
    return graph;
  }

  /** Starts a batch. The result of the one before must be waited for before the one after starts. */
  async start({ plan, points, scalars, nameOf }: Batch): Promise<Handle<Results>> {
    const graph = await this.prepare(plan);
    const { ports } = graph;
    // The stream would keep a copy in a buffer of its own.
    const written = scalars &&
      ports.scalars.write(scalars.subarray(0, plan.scalars * SCALAR_BYTES));
    scalars?.fill(0);
    await written;
    const handle = this.#stream.submit({
      inputs: [[ports.points, points]],
      graphs: [graph],
      outputs: ports.outputs,
    });
    return {
      async wait(): Promise<Results> {
        const [fault, stored, plain] = await handle.wait();
        requireValidPoints(fault, nameOf);
        return { stored: new Uint8Array(stored), plain: new Uint8Array(plain ?? 0) };
      },
    };
  }

  async run(batch: Batch): Promise<Results> {
    return await (await this.start(batch)).wait();
  }

  /** Yields each batch with its results, while the device runs the next. */
  async *runAll<Own extends Batch>(
    batches: Iterable<Own> | AsyncIterable<Own>,
  ): AsyncGenerator<[Results, Own]> {
    let running: [Handle<Results>, Own] | undefined;
    for await (const batch of batches) {
      const before = running;
      running = [await this.start(batch), batch];
      if (before) yield [await before[0].wait(), before[1]];
    }
    if (running) yield [await running[0].wait(), running[1]];
  }

  [Symbol.dispose](): void {
    this.#stream[Symbol.dispose]();
    this.#latest?.graph[Symbol.dispose]();
  }
}
