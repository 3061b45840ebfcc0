/** The node pool's memory as both pool.wgsl and the host see it. */
import poolCode from "../../../shaders/runtime/pool/pool.wgsl" with { type: "text" };
import type { Shader } from "../../gpu/shader.ts";
import { defineStruct } from "../../gpu/struct.ts";

export const MAX_LISTS = 1024;
/** One workgroup serves a list, and this keeps its lanes under llvmpipe's loop limit. */
export const MAX_LIST_CAPACITY = 2 ** 21;
const MAX_SOURCES = MAX_LISTS + 2;

/** Flags in a node's first word. With neither, the node has never been used and is still zero. */
export const LIVE = 0x4000_0000;
export const DELETED = 0x8000_0000;

export const PoolHeader = defineStruct("PoolHeader", {
  capacity: "u32",
  lists: "u32",
  list_capacity: "u32",
  /** Free and never used nodes at the last settle. */
  available: "u32",
  reserved: "atomic<u32>",
  /** Every source before this one is known to be empty. */
  first_stocked: "atomic<u32>",
  freed_twice: "atomic<u32>",
});

export const PoolSource = defineStruct("PoolSource", {
  count: "u32",
  taken: "atomic<u32>",
  pushed: "atomic<u32>",
  count_before: "u32",
  transfer: "u32",
});

export function sourceOffset(source: number): number {
  return PoolHeader.byteLength + source * PoolSource.byteLength;
}

export const ENTRIES_OFFSET: number = sourceOffset(MAX_SOURCES);

export function poolShader(nodeWords: number): Shader {
  const code = `const POOL_NODE_WORDS = ${nodeWords}u;
const POOL_MAX_SOURCES = ${MAX_SOURCES}u;
const POOL_LIVE = ${LIVE}u;
const POOL_DELETED = ${DELETED}u;`;
  const includes = [PoolHeader.shader, PoolSource.shader, { name: "pool constants", code }];
  return { name: "pool.wgsl", code: poolCode, includes };
}

/**
 * A free list, or the bump counter, with its atomic counters clamped to what was really taken and
 * pushed.
 */
export interface SourceState {
  /** Entries below `kept`, and `pushed` entries from `count` on, are free nodes. */
  readonly count: number;
  readonly kept: number;
  readonly pushed: number;
}

/** The overflow list, the workgroups' lists and the bump counter, in that order. */
export function unpackSources(bytes: ArrayBuffer): SourceState[] {
  const { lists, list_capacity } = PoolHeader.unpack(bytes);
  return Array.from({ length: lists + 2 }, (_, source) => {
    const { count, taken, pushed } = PoolSource.unpack(bytes, sourceOffset(source));
    const room = source >= 1 && source <= lists ? list_capacity - count : Infinity;
    return { count, kept: count - Math.min(taken, count), pushed: Math.min(pushed, room) };
  });
}
