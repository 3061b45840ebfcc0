import type { View } from "./view.ts";

interface Entry {
  /** Markdown for the workload reference. */
  readonly about: string;
  /** Workloads are loaded on demand, to keep start-up short. */
  load(): Promise<{ view: View }>;
}

/** Every value that `workload` can take. */
export const CATALOG: Readonly<Record<string, Entry>> = {
  selfplay: {
    about: "Plays Othello against itself with the [tree search](search.md).",
    load: () => import("./selfplay.ts"),
  },
  perft: {
    about: "Counts Othello positions on the device, to check the rules.",
    load: () => import("./perft.ts"),
  },
  allocator: {
    about: "Stresses the [node pool](runtime.md#node-pool), beside a single global free list.",
    load: () => import("./allocator.ts"),
  },
  match: {
    about: "Plays two GTP [Othello engines](othello.md) against each other.",
    load: () => import("./match.ts"),
  },
  train: {
    about: "Learns the [pattern evaluator](evaluator.md) by self-play.",
    load: () => import("./train.ts"),
  },
  msm: {
    about: "Runs and times a [multi-scalar multiplication](curves.md).",
    load: () => import("./msm.ts"),
  },
  ntt: {
    about: "Runs and times a [number-theoretic transform](curves.md).",
    load: () => import("./ntt.ts"),
  },
  pipeline: {
    about: "Proves a folder of witnesses or inputs with the [proving pipeline](pipeline.md).",
    load: () => import("./pipeline.ts"),
  },
  sweep: {
    about: "Times that pipeline across concurrency, with each control on and off.",
    load: () => import("./sweep.ts"),
  },
  oracle: {
    about: "Runs a batch through the [transformer oracle](oracle.md).",
    load: () => import("./oracle.ts"),
  },
  stream: {
    about: "Times synchronous against pipelined batches on a [stream](runtime.md#stream).",
    load: () => import("./stream.ts"),
  },
};
