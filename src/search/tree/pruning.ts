/**
 * Records the dispatches of prune.wgsl, which frees discarded subtrees. The sizes here must match
 * that file's.
 */
import type { Kernel } from "../../gpu/kernel.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import { LANES } from "../game/layout.ts";

export const PRUNE_LEVELS = 3;
const NODES_PER_LANE = 2048;

export function pruneQueueBytes(nodes: number): number {
  return 12 * PRUNE_LEVELS + 4 * nodes;
}

/** Records {@linkcode PRUNE_LEVELS} levels, in a pool of this many nodes. */
export function recordPruning(
  recorder: Recorder,
  kernel: Kernel,
  { bindings, nodes }: { bindings: Parameters<Recorder["dispatch"]>[1]; nodes: number },
): void {
  const { pruneWorkgroups } = recorder.gpu.profile.search;
  const workgroups = Math.max(Math.ceil(nodes / NODES_PER_LANE / LANES), pruneWorkgroups);
  for (let index = 0; index < PRUNE_LEVELS; index++) {
    const level = recorder.uniform(Uint32Array.of(index));
    recorder.dispatch(kernel, { ...bindings, level }, workgroups);
  }
}
