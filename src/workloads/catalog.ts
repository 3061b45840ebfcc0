import { InputError } from "../gpu/errors.ts";
import { oneOf, suggest } from "../io/input_errors.ts";
import type { Workload } from "./workload.ts";

/** Every value that `workload` can take. Each is loaded on demand, to keep start-up short. */
export const WORKLOADS = {
  selfplay: async () => (await import("./selfplay.ts")).selfplay,
  training_games: async () => (await import("./training_games.ts")).trainingGames,
  learn: async () => (await import("./learn.ts")).learn,
  perft: async () => (await import("./perft.ts")).perft,
  allocator: async () => (await import("./allocator.ts")).allocator,
  match: async () => (await import("./match.ts")).match,
  train: async () => (await import("./train.ts")).train,
  msm: async () => (await import("./msm.ts")).msm,
  ntt: async () => (await import("./ntt.ts")).ntt,
  pipeline: async () => (await import("./pipeline.ts")).pipeline,
  sweep: async () => (await import("./sweep.ts")).sweep,
  oracle: async () => (await import("./oracle.ts")).oracleWorkload,
  oracle_play: async () => (await import("./oracle_play.ts")).oraclePlayWorkload,
  stream: async () => (await import("./stream.ts")).streamWorkload,
} satisfies Record<string, () => Promise<Workload<unknown, object>>>;

export type WorkloadName = keyof typeof WORKLOADS;

export function workloadNamed(name: WorkloadName): Promise<Workload<unknown, object>> {
  return WORKLOADS[name]();
}

/** Checks the value of `workload`. If there is none, one of the other keys may be it, misspelt. */
export function workloadName(chosen: unknown, otherKeys: readonly string[]): WorkloadName {
  const misspelt = chosen === undefined && otherKeys.find((key) => suggest(key, ["workload"]));
  if (misspelt) throw new InputError(`${misspelt}: unknown key${suggest(misspelt, ["workload"])}`);
  const word = chosen === undefined || typeof chosen === "object" ? undefined : String(chosen);
  return oneOf("workload", word, Object.keys(WORKLOADS) as WorkloadName[]);
}
