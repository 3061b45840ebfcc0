/** A proof whose vectors are too long for a binding or for the budget, and so stay on the host. */
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import { hostStep } from "../../gpu/trace.ts";
import { type DeviceJob, type DeviceSums, noSums } from "./job.ts";
import { slicesOfPlan } from "./memory_plan.ts";
import { productsInPages } from "./paged_products.ts";
import { quotientInPages } from "./paged_quotient.ts";
import { Slice, type SliceContext } from "./slice.ts";

async function scalarsOfH(context: SliceContext, job: DeviceJob): Promise<Uint8Array> {
  const { gpu: { trace }, key: { header }, plan: { products, terms } } = context;
  const source = { witness: job.witness.values, blockTerms: terms.slice };
  // The quotient overwrites its inputs, so it gets copies, in case the job has to start again.
  const vectors = job.products
    ? { a: job.products.a.slice(), b: job.products.b.slice() }
    : await hostStep(trace, "the products in pages", () => productsInPages(context, source));
  const options = { header, products, brief: false };
  return await hostStep(
    trace,
    "the quotient in pages",
    () => quotientInPages(context, vectors, options),
  );
}

export async function proveInPages(context: SliceContext, job: DeviceJob): Promise<DeviceSums> {
  const { plan, vectors, stream } = context;
  const scalars = { witness: job.witness.values, h: await scalarsOfH(context, job) };
  const sums = noSums();
  for (const [step] of slicesOfPlan(plan)) {
    if (step.kind !== "sum") continue;
    const { set, first, count } = step;
    const [start, end] = [first * SCALAR_BYTES, (first + count) * SCALAR_BYTES];
    await vectors[set.scalars].write(scalars[set.scalars].subarray(start, end));
    using slice = await Slice.upload(context, [step]);
    await slice.collect(await stream.submit({ outputs: slice.outputs }).wait(), sums);
  }
  return sums;
}
