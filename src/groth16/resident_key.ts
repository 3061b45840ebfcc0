import { Bases } from "../curves/bases.ts";
import { recordMsms } from "../curves/msm_plan.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { slicesOf } from "../io/slices.ts";
import { within } from "../io/within.ts";
import { Arena } from "../runtime/arena.ts";
import { Graph } from "../runtime/graph.ts";
import type { Recorder } from "../runtime/recorder.ts";
import type { Region } from "../runtime/region.ts";
import { type Handle, Stream } from "../runtime/stream.ts";
import { type DeviceJob, type DeviceSums, inputsOf, type Submit } from "./device_job.ts";
import { type MemoryPlan, scratchBytesOf, STAGED_JOBS } from "./memory_plan.ts";
import { isLongLived, type PointSet, uploadPoints } from "./point_sets.ts";
import { recordQuotient } from "./quotient.ts";
import { TermBlock, termBlocksBytes } from "./sparse_products.ts";
import { unsplit } from "./unsplit.ts";
import { createVectors, type Vectors } from "./vectors.ts";
import type { ProvingKey } from "./zkey.ts";

export interface Loading {
  readonly key: ProvingKey;
  readonly plan: MemoryPlan;
  readonly onlyJob?: DeviceJob;
}

/** The driver keeps a copy of each upload until it is waited for, so the backlog is bounded. */
const MAX_UNWAITED_BYTES = 64 << 20;

/** A whole key on the device, with a captured graph for each of a proof's three points. */
class ResidentKey {
  readonly #stream: Stream;
  readonly #sets: { set: PointSet; bases: Bases }[] = [];
  /** Their ports are the sums of `#sets`, in the same order. */
  readonly #graphs: Graph<Region[]>[] = [];
  #unwaited = 0;
  #started: DeviceJob | undefined;

  constructor(
    private readonly loading: Loading,
    private readonly memory: { gpu: Gpu; vectors: Vectors; scratch: Region },
    private readonly owner: DisposableStack,
  ) {
    this.#stream = owner.use(new Stream(memory.gpu, { depth: STAGED_JOBS }));
  }

  /** A job that is known in advance runs as the key arrives, while the host compiles what is next. */
  async load(): Promise<void> {
    const { onlyJob, plan } = this.loading;
    const inputs = onlyJob ? inputsOf(onlyJob, this.memory.vectors, plan.products) : [];
    for (const [region, data] of inputs) await region.write(data);
    // B comes last because its kernels take the longest to compile.
    for (const point of ["a", "c", "b"] as const) {
      const graph = await this.#loadPoint(point);
      if (onlyJob) await graph.replay();
    }
    this.#started = onlyJob;
    if (onlyJob) return;
    await this.#requireValid(await this.#stream.submit({ outputs: this.#faults }).wait());
  }

  submit(job: DeviceJob): Handle<DeviceSums> {
    const inputs = inputsOf(job, this.memory.vectors, this.loading.plan.products);
    const work = job === this.#started ? {} : { inputs, graphs: this.#graphs };
    this.#started = undefined;
    const outputs = [...this.#graphs.flatMap(({ ports }) => ports), ...this.#faults];
    const handle = this.#stream.submit({ ...work, outputs });
    return {
      wait: async (): Promise<DeviceSums> => {
        const results = await handle.wait();
        await this.#requireValid(results.slice(this.#sets.length));
        const sums: DeviceSums = { a: [], b: [], c: [] };
        this.#sets.forEach(({ set }, i) => sums[set.sum].push(results[i]));
        return sums;
      },
    };
  }

  get #faults(): Region[] {
    return this.#sets.map(({ bases }) => bases.faults);
  }

  async #requireValid(faults: readonly ArrayBuffer[]): Promise<void> {
    for (const [i, { set, bases }] of this.#sets.entries()) {
      await within(set.name, () => bases.requireValid(faults[i], -set.offset));
    }
  }

  async #loadPoint(point: PointSet["sum"]): Promise<Graph> {
    const { loading: { key: { header }, plan, onlyJob }, memory: { gpu, vectors, scratch } } = this;
    const first = this.#sets.length;
    for (const set of plan.sets.filter(({ sum }) => sum === point)) {
      this.#sets.push({
        set,
        bases: this.owner.use(await Bases.create(gpu, set.group, set.count)),
      });
    }
    const sets = this.#sets.slice(first);
    const longLived = isLongLived(header, onlyJob ? "once" : "often");
    const graph = await Graph.capture(gpu, async (literal) => {
      const recorder = onlyJob ? unsplit(literal, header) : literal;
      if (point === "c") await this.#loadQuotient(recorder);
      const jobs = sets.map(({ set, bases }) => ({
        bases,
        scalars: vectors[set.scalars],
        longLived,
      }));
      return await recordMsms(recorder, jobs, scratch);
    }, { label: `point ${point.toUpperCase()} of a Groth16 proof` });
    this.#graphs.push(this.owner.use(graph));
    // After the capture, since an upload may have to wait for the graph before this one.
    for (const { set, bases } of sets) {
      for await (const bytes of uploadPoints(bases, set)) await this.#sent(bytes);
    }
    return graph;
  }

  async #loadQuotient(recorder: Recorder): Promise<void> {
    const { loading: { key, plan: { products, terms } }, memory: { gpu, vectors } } = this;
    if (products === "device") [vectors.a, vectors.b].forEach((each) => recorder.clear(each));
    for (const slice of slicesOf(terms.count, terms.slice)) {
      this.owner.use(await TermBlock.load(gpu, key, slice)).record(recorder, vectors);
      await this.#sent(termBlocksBytes(slice.count));
    }
    await recordQuotient(recorder, vectors, { header: key.header, products });
  }

  async #sent(bytes: number): Promise<void> {
    if ((this.#unwaited += bytes) < MAX_UNWAITED_BYTES) return;
    this.#unwaited = 0;
    await this.#stream.submit({}).wait();
  }
}

export async function loadResident(
  gpu: Gpu,
  loading: Loading,
  owner: DisposableStack,
): Promise<Submit> {
  const vectors = await createVectors(gpu, loading.key.header, owner);
  const size = scratchBytesOf(gpu, loading.plan.sets);
  const scratch = owner.use(await Arena.create(gpu, size)).allocate(size);
  const resident = new ResidentKey(loading, { gpu, vectors, scratch }, owner);
  await resident.load();
  return (job: DeviceJob): Handle<DeviceSums> => resident.submit(job);
}
