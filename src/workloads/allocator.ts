import { z } from "../deps/zod.ts";
import { MAX_LIST_CAPACITY, MAX_LISTS } from "../runtime/pool/layout.ts";
import { type AllocatorRun, stress } from "./pool_stress.ts";
import { seedKey, type Workload } from "./workload.ts";

const schema = z.strictObject({
  nodes: z.int().min(1).max(4_000_000).default(2_000_000).describe("The size of the pool."),
  free_lists: z.int().min(1).max(MAX_LISTS).default(256).describe("The pool's free lists."),
  free_list_capacity: z.int().min(1).max(16_384).default(8192)
    .describe("The entries in each free list."),
  rounds: z.int().min(1).max(1_000_000).default(40).describe("Dispatches over the whole pool."),
  skew: z.number().min(0).max(1).default(1)
    .describe("At 0 all workgroups behave alike; at 1 most only allocate or only free."),
  rebalance_every: z.int().min(1).max(1_000_000).default(8).describe(
    "Rounds between rebalancings.",
  ),
  seed: seedKey(),
});

export type AllocatorConfig = z.infer<typeof schema>;

export interface AllocatorResult {
  readonly workgroupLists: AllocatorRun;
  /** The same pool and the same requests, with one list for everyone. */
  readonly globalList: AllocatorRun;
}

export const allocator: Workload<AllocatorConfig, AllocatorResult> = {
  schema,
  async run(config, context): Promise<AllocatorResult> {
    const lists = { lists: config.free_lists, listCapacity: config.free_list_capacity };
    return {
      workgroupLists: await stress(config, lists, context),
      globalList: await stress(config, { lists: 1, listCapacity: MAX_LIST_CAPACITY }, context),
    };
  },
};
