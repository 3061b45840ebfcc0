import type { WorkloadName } from "../../src/workloads/catalog.ts";
import type { View } from "./view.ts";

interface Entry {
  /** Markdown for the workload reference. */
  readonly about: string;
  /** Views are loaded on demand, to keep start-up short. */
  load(): Promise<View>;
}

/** How each workload is described and shown. */
export const CATALOG: Readonly<Record<WorkloadName, Entry>> = {
  selfplay: {
    about:
      "Plays Othello or [another game](games.md) against itself with the [tree search](search.md).",
    load: async () => (await import("./selfplay.ts")).view,
  },
  training_games: {
    about: "Plays [many games at once](training.md), and records them for training a network.",
    load: async () => (await import("./training_games.ts")).view,
  },
  learn: {
    about: "[Teaches a network a game](learning.md) by self-play, all on the device.",
    load: async () => (await import("./learn.ts")).view,
  },
  perft: {
    about: "Counts a game's positions on the device, to check its rules.",
    load: async () => (await import("./othello.ts")).perftView,
  },
  allocator: {
    about: "Stresses the [node pool](runtime.md#node-pool), beside a single global free list.",
    load: async () => (await import("./allocator.ts")).allocatorView,
  },
  match: {
    about:
      "Plays two [Othello engines](othello.md) against each other, or two bots at [any game](games.md).",
    load: async () => (await import("./match.ts")).view,
  },
  train: {
    about: "Learns the [pattern evaluator](evaluator.md) by self-play.",
    load: async () => (await import("./othello.ts")).trainView,
  },
  msm: {
    about: "Runs and times a [multi-scalar multiplication](curves.md).",
    load: async () => (await import("./curves.ts")).msmView,
  },
  ntt: {
    about: "Runs and times a [number-theoretic transform](curves.md).",
    load: async () => (await import("./curves.ts")).nttView,
  },
  pipeline: {
    about: "Proves a folder of witnesses or inputs with the [proving pipeline](pipeline.md).",
    load: async () => (await import("./pipeline.ts")).view,
  },
  sweep: {
    about: "Times that pipeline across concurrency, with each control on and off.",
    load: async () => (await import("./sweep.ts")).view,
  },
  oracle: {
    about: "Runs a batch through the [transformer oracle](oracle.md).",
    load: async () => (await import("./oracle.ts")).view,
  },
  oracle_play: {
    about: "[Plays a game of hidden information](oracle-play.md) by the oracle's expected values.",
    load: async () => (await import("./oracle_play.ts")).view,
  },
  stream: {
    about: "Times synchronous against pipelined batches on a [stream](runtime.md#stream).",
    load: async () => (await import("./stream.ts")).view,
  },
};
