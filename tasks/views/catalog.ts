import type { View } from "./view.ts";

/** Every value that `workload` can take. Loaded on demand, to keep start-up short. */
export const CATALOG: Readonly<Record<string, () => Promise<{ view: View }>>> = {
  selfplay: () => import("./selfplay.ts"),
  perft: () => import("./perft.ts"),
  allocator: () => import("./allocator.ts"),
  match: () => import("./match.ts"),
  train: () => import("./train.ts"),
  msm: () => import("./msm.ts"),
  ntt: () => import("./ntt.ts"),
  pipeline: () => import("./pipeline.ts"),
  sweep: () => import("./sweep.ts"),
  oracle: () => import("./oracle.ts"),
  stream: () => import("./stream.ts"),
};
