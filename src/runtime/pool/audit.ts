import { DELETED, ENTRIES_OFFSET, LIVE, PoolHeader, unpackSources } from "./layout.ts";

/** What a check of every node of a {@linkcode NodePool} found. */
export interface PoolAudit {
  /** Nodes whose flags say that they are in use. */
  readonly live: number;
  /** Nodes on a free list. */
  readonly free: number;
  /** Nodes that the bump counter has not reached. */
  readonly neverUsed: number;
  /** Nodes that are none of the three. It is 0 in a sound pool. */
  readonly lost: number;
  /** List entries that repeat another, or name a node that is not deleted. It is 0 in a sound pool. */
  readonly doubled: number;
  /** The words of node 0, which is not a node, and of every node that has been used. */
  readonly nodes: Uint32Array;
}

export function auditPool(lists: ArrayBuffer, nodes: Uint32Array, nodeWords: number): PoolAudit {
  const { capacity, lists: listCount, list_capacity } = PoolHeader.unpack(lists);
  const sources = unpackSources(lists);
  const neverUsed = sources.pop()!.kept;
  const used = capacity - neverUsed;
  const entries = new Uint32Array(lists, ENTRIES_OFFSET);
  const listed = new Uint8Array(used + 1);
  let [live, free, doubled] = [0, 0, 0];
  const tick = (node: number): void => {
    const sound = node >= 1 && listed[node] === 0 && (nodes[node * nodeWords] & DELETED) !== 0;
    if (sound) free += listed[node] = 1;
    else doubled++;
  };
  sources.forEach(({ count, kept, pushed }, source) => {
    const start = (source === 0 ? listCount : source - 1) * list_capacity;
    entries.subarray(start, start + kept).forEach(tick);
    entries.subarray(start + count, start + count + pushed).forEach(tick);
  });
  for (let node = 1; node <= used; node++) {
    if ((nodes[node * nodeWords] & (LIVE | DELETED)) === LIVE) live++;
  }
  return { live, free, neverUsed, lost: used - live - free, doubled, nodes };
}
