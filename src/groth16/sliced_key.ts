import { Bases } from "../curves/bases.ts";
import { SCALAR_BYTES } from "../curves/bytes.ts";
import { recordMsms } from "../curves/msm_plan.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { type Slice, slicesOf } from "../io/slices.ts";
import { within } from "../io/within.ts";
import { Graph } from "../runtime/graph.ts";
import type { Recorder } from "../runtime/recorder.ts";
import type { Region } from "../runtime/region.ts";
import { type Handle, Stream } from "../runtime/stream.ts";
import { type DeviceJob, type DeviceSums, inputsOf, type Submit } from "./device_job.ts";
import type { MemoryPlan } from "./memory_plan.ts";
import { isLongLived, type PointSet, uploadPoints } from "./point_sets.ts";
import { recordQuotient } from "./quotient.ts";
import { TermBlock } from "./sparse_products.ts";
import { createVectors } from "./vectors.ts";
import type { ProvingKey } from "./zkey.ts";

/** Keeps only a proof's scalars on the device, and streams the key past them for every proof. */
export async function loadSliced(
  gpu: Gpu,
  { key, plan }: { key: ProvingKey; plan: MemoryPlan },
  owner: DisposableStack,
): Promise<Submit> {
  const { header } = key;
  const { products } = plan;
  const longLived = isLongLived(header, "once");
  const stream = owner.use(new Stream(gpu, { synchronous: true }));
  const vectors = await createVectors(gpu, header, owner);

  /** Runs one step to its end, so that its memory is free before the next one takes any. */
  async function step(
    record: (recorder: Recorder) => Promise<Region[] | void> | void,
  ): Promise<ArrayBuffer[]> {
    using graph = await Graph.capture(gpu, record, { label: "a slice of a Groth16 proof" });
    return await stream.submit({ graphs: [graph], outputs: graph.ports ?? [] }).wait();
  }

  async function sumOf(set: PointSet, { first, count }: Slice): Promise<ArrayBuffer> {
    using bases = await Bases.create(gpu, set.group, count);
    await Array.fromAsync(uploadPoints(bases, set, first));
    const scalars = vectors[set.scalars].slice(first * SCALAR_BYTES, count * SCALAR_BYTES);
    const [sum, faults] = await step(async (
      recorder,
    ) => [...await recordMsms(recorder, [{ bases, scalars, longLived }]), bases.faults]);
    await within(set.name, () => bases.requireValid(faults, first - set.offset));
    return sum;
  }

  async function prove(inputs: readonly (readonly [Region, Uint8Array])[]): Promise<DeviceSums> {
    await step((recorder) => [vectors.a, vectors.b].forEach((each) => recorder.clear(each)));
    for (const [region, data] of inputs) await region.write(data);
    for (const slice of slicesOf(plan.terms.count, plan.terms.slice)) {
      using block = await TermBlock.load(gpu, key, slice);
      await step((recorder) => block.record(recorder, vectors));
    }
    await step((recorder) => recordQuotient(recorder, vectors, { header, products }));
    const sums: DeviceSums = { a: [], b: [], c: [] };
    for (const set of plan.sets) {
      for (const slice of slicesOf(set.count, set.slice)) {
        sums[set.sum].push(await sumOf(set, slice));
      }
    }
    return sums;
  }

  let turn: Promise<unknown> = Promise.resolve();
  return (job: DeviceJob): Handle<DeviceSums> => {
    const inputs = inputsOf(job, vectors, products)
      .map(([region, data]) => [region, new Uint8Array(data)] as const);
    const sums = turn.then(() => prove(inputs));
    turn = sums.catch(() => {});
    return { wait: (): Promise<DeviceSums> => sums };
  };
}
