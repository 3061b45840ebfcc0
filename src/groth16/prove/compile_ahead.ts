/**
 * Starts compiling all of a proof's kernels, in parallel with each other and with the key's upload.
 */
import { CURVES } from "../../curves/curve.ts";
import { compileImport } from "../../curves/msm/bases_import.ts";
import { compileMsm } from "../../curves/msm/kernels.ts";
import { compilePasses, compileScaling } from "../../curves/ntt/plan.ts";
import { compilesInBackground } from "../../gpu/kernel.ts";
import { basesShapeOf } from "./memory_plan.ts";
import { compileProduct } from "./quotient.ts";
import type { SliceContext } from "./slice.ts";
import { compileRowSums } from "./sparse_products.ts";

/** What decides which kernels a proof runs. */
export type KernelChoices = Pick<SliceContext, "gpu" | "key" | "plan" | "lifetimes">;

/**
 * Does nothing where compilation blocks the thread. There it is better to compile each kernel when
 * it is needed, while the device runs the step before.
 */
export function compileAhead({ gpu, key: { header }, plan, lifetimes }: KernelChoices): void {
  if (!compilesInBackground()) return;
  const curve = CURVES[header.curve];
  const size = Math.min(header.domainSize, plan.page ?? Infinity);
  // A failure is reported by the step that needs the kernel.
  Promise.allSettled([
    compileRowSums(gpu, curve),
    compilePasses(gpu, { curve, size, brief: lifetimes.g1 === "brief" }),
    compileScaling(gpu, curve),
    compileProduct(gpu, curve),
    ...plan.sets.flatMap((set) => {
      const [{ group }, { parts }] = [set, basesShapeOf(set, plan)];
      const sums = compileMsm(gpu, group, { lifetime: lifetimes[group.name], parts });
      return [compileImport(gpu, group), sums];
    }),
  ]);
}
