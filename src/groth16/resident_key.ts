import { Bases } from "../curves/bases.ts";
import { recordMsms } from "../curves/msm_plan.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { within } from "../io/text.ts";
import { Graph } from "../runtime/graph.ts";
import { type Handle, Stream } from "../runtime/stream.ts";
import { type DeviceJob, type DeviceSums, inputsOf, type Submit } from "./device_job.ts";
import { type MemoryPlan, STAGED_JOBS } from "./memory_plan.ts";
import { slicesOf, uploadPoints } from "./point_sets.ts";
import { recordQuotient } from "./quotient.ts";
import { TermBlock, termBlocksBytes } from "./sparse_products.ts";
import { createVectors } from "./vectors.ts";
import type { ProvingKey } from "./zkey.ts";

/** The driver keeps a copy of each upload until it is waited for, so the backlog is bounded. */
const MAX_UNWAITED_BYTES = 64 << 20;

/** Puts a whole key on the device, and captures a proof as one graph with one readback. */
export async function loadResident(
  gpu: Gpu,
  { key, plan }: { key: ProvingKey; plan: MemoryPlan },
  owner: DisposableStack,
): Promise<Submit> {
  const { header } = key;
  const { products, sets } = plan;
  const stream = owner.use(new Stream(gpu, { depth: STAGED_JOBS }));
  const vectors = await createVectors(gpu, header, owner);
  let unwaited = 0;
  const sent = async (bytes: number): Promise<void> => {
    if ((unwaited += bytes) < MAX_UNWAITED_BYTES) return;
    unwaited = 0;
    await stream.submit({}).wait();
  };

  const bases: Bases[] = [];
  for (const set of sets) {
    bases.push(owner.use(await Bases.create(gpu, set.group, set.count)));
    for await (const bytes of uploadPoints(bases.at(-1)!, set)) await sent(bytes);
  }
  const blocks: TermBlock[] = [];
  for (const slice of slicesOf(plan.terms.count, plan.terms.slice)) {
    blocks.push(owner.use(await TermBlock.load(gpu, key, slice)));
    await sent(termBlocksBytes(slice.count));
  }

  const graph = owner.use(
    await Graph.capture(gpu, async (recorder) => {
      if (products === "device") [vectors.a, vectors.b].forEach((each) => recorder.clear(each));
      for (const block of blocks) block.record(recorder, vectors);
      await recordQuotient(recorder, vectors, { header, products });
      const jobs = sets.map((set, i) => ({ bases: bases[i], scalars: vectors[set.scalars] }));
      return await recordMsms(recorder, jobs);
    }, { label: "a Groth16 proof" }),
  );

  const faults = await stream.submit({ outputs: bases.map(({ faults }) => faults) }).wait();
  for (const [i, { name, offset }] of sets.entries()) {
    await within(name, () => bases[i].requireValid(faults[i], -offset));
  }

  return (job: DeviceJob): Handle<DeviceSums> => {
    const inputs = inputsOf(job, vectors, products);
    const handle = stream.submit({ inputs, graphs: [graph], outputs: graph.ports });
    return {
      async wait(): Promise<DeviceSums> {
        const sums: DeviceSums = { a: [], b: [], c: [] };
        (await handle.wait()).forEach((bytes, i) => sums[sets[i].sum].push(bytes));
        return sums;
      },
    };
  };
}
