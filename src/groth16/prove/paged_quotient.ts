/**
 * The quotient for vectors that stay on the host, by the four-step NTT: a vector is a matrix with
 * one page in each row. The inverse NTT does the columns and then the rows, and the coset NTT the
 * rows and then the columns. Their row steps are fused, so the two take three passes over the data
 * and need no transposition.
 */
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import { type Curve, CURVES, rootOfUnity } from "../../curves/curve.ts";
import { hostVector, Pages, recordTwiddle } from "../../curves/ntt/pages.ts";
import { NttPlan } from "../../curves/ntt/plan.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { heed } from "../../gpu/progress.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import type { Vectors } from "./job.ts";
import { type QuotientOptions, recordProduct } from "./quotient.ts";

interface PagedDevice {
  readonly gpu: Gpu;
  readonly pages: Pages;
  readonly regions: readonly Region[];
  /** Throws if the proof has been aborted. */
  pageEnded(): Promise<void>;
}

/**
 * The column transforms: of the inverse NTT in the first pass, and of the coset NTT in the last.
 */
function captureColumns(
  { gpu, pages, regions: [a, b, h] }: PagedDevice,
  options: QuotientOptions & { step: "before" | "after" },
): Promise<Graph> {
  const [curve, inverse] = [CURVES[options.header.curve], options.step === "before"];
  const plan = { curve, size: pages.rows, columns: pages.columns, inverse, unscaled: true };
  return Graph.capture(gpu, async (recorder) => {
    const transform = await NttPlan.create(recorder, plan);
    if (inverse) await recordProduct(recorder, { a, b, h }, options);
    for (const values of [a, b, h]) transform.record(values);
    if (!inverse) await recordProduct(recorder, { a, b, h }, options);
  }, { label: "the quotient's columns" });
}

/** The middle pass. Row i holds the coefficients i, i + rows, i + 2·rows and so on. */
async function shiftRows(
  { gpu, pages, regions: [values], pageEnded }: PagedDevice,
  curve: Curve,
  vectors: readonly Uint8Array[],
): Promise<void> {
  const { Fn } = curve.g1.Point;
  const shift = rootOfUnity(curve.fr, 2 * pages.size);
  const plan = { curve, size: pages.page, workspace: values };
  using tables = await Graph.capture(gpu, async (recorder) => [
    await NttPlan.create(recorder, { ...plan, inverse: true, unscaled: true }),
    await NttPlan.create(recorder, { ...plan, coset: Fn.pow(shift, BigInt(pages.rows)) }),
  ]);
  await tables.replay();
  using graph = await Graph.capture(gpu, async (recorder) => {
    const before = await recordTwiddle(recorder, curve, values);
    for (const transform of tables.ports) transform.record(values, recorder);
    return { before, after: await recordTwiddle(recorder, curve, values) };
  }, { label: "the quotient's rows" });
  for (let i = 0, power = 1n; i < pages.rows; i++, power = Fn.mul(power, shift)) {
    await graph.ports.before.set(1n, Fn.inv(Fn.sqr(power)));
    await graph.ports.after.set(power, Fn.sqr(power));
    for (const row of vectors.map((vector) => pages.row(vector, i))) {
      await values.write(row);
      await graph.replay();
      row.set(new Uint8Array(await values.read()));
      await pageEnded();
    }
  }
}

/** As `recordQuotient`, through `vectors`, which hold a page each. It overwrites `a` and `b`. */
export async function quotientInPages(
  { gpu, vectors, signal }: { gpu: Gpu; vectors: Vectors; signal?: AbortSignal },
  { a, b }: { a: Uint8Array; b: Uint8Array },
  options: QuotientOptions,
): Promise<Uint8Array> {
  const { curve, domainSize } = options.header;
  const pages = new Pages(domainSize, Math.min(domainSize, vectors.h.size / SCALAR_BYTES));
  const regions = [vectors.a, vectors.b, vectors.h]
    .map((region) => region.slice(0, pages.page * SCALAR_BYTES));
  const pageEnded = (): Promise<void> => heed(signal);
  const device = { gpu, pages, regions, pageEnded };
  const h = hostVector(domainSize);
  const lanes = [a, b, h].map((vector, i) => [regions[i], vector] as const);
  {
    using graph = await captureColumns(device, { ...options, step: "before" });
    await pages.overColumns(graph, { inputs: lanes.slice(0, 2), outputs: lanes }, pageEnded);
  }
  await shiftRows(device, CURVES[curve], [a, b, h]);
  using graph = await captureColumns(device, { ...options, step: "after" });
  await pages.overColumns(graph, { inputs: lanes, outputs: lanes.slice(2) }, pageEnded);
  return h;
}
