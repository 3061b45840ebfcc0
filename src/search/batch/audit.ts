/** Checks a copy of every tree on the host, between two moves. */
import type { PoolAudit } from "../../runtime/pool/audit.ts";
import { checkNodes, fail, TreeCopy } from "../tree/audit.ts";
import { LINK_BITS, LINK_MASK, NODE_WORDS } from "../tree/layout.ts";
import { AWAITED, BLOCK, BLOCK_PRIORS, ROOT_BYTES, WORD } from "./layout.ts";

const PRIOR_SLACK = 1e-3;

function checkNode(tree: TreeCopy, floats: Float32Array, node: number): void {
  const float = (node: number, word: number): number => floats[node * NODE_WORDS + word];
  const own = tree.word(node, WORD.VISITS);
  if (own >>> LINK_BITS) fail(`node ${node} still has a simulation in flight`);
  if (tree.word(node, WORD.FLAGS) & AWAITED) fail(`node ${node} still waits for its priors`);
  let [visits, tried, untried, blocks] = [0, 0, 0, 0];
  for (const child of tree.children(node)) {
    if (tree.isBlock(child)) {
      for (let i = 1; i <= BLOCK_PRIORS; i++) untried += float(child, i);
      blocks++;
      continue;
    }
    if (!(Math.abs(float(child, WORD.MEAN)) <= 1.001)) {
      fail(`node ${child} has a mean out of range`);
    }
    visits += tree.word(child, WORD.VISITS);
    tried += float(child, WORD.PRIOR);
  }
  if (visits > own && own < LINK_MASK) fail(`node ${node} has fewer visits than its children`);
  const errors = [tried + untried - 1, untried - float(node, WORD.UNTRIED)];
  if (blocks > 0 && !errors.every((error) => Math.abs(error) < PRIOR_SLACK)) {
    fail(`the priors of node ${node} do not add up`);
  }
}

/** `records` is a copy of the `roots` buffer. The prune queue must be empty. */
export function checkForest(pool: PoolAudit, records: ArrayBuffer): void {
  const tree = new TreeCopy(pool, WORD, BLOCK);
  const floats = new Float32Array(pool.nodes.buffer, pool.nodes.byteOffset, pool.nodes.length);
  const roots: number[] = [];
  for (let at = 0; at < records.byteLength; at += ROOT_BYTES) {
    const [node, supply] = new Uint32Array(records, at, 2);
    roots.push(node, ...tree.list(supply, supply >>> LINK_BITS));
  }
  checkNodes(tree, { roots, check: (node) => checkNode(tree, floats, node) });
}
