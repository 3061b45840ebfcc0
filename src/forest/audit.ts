/** Checks a copy of every tree on the host, between two moves. */
import { checkPool, fail } from "../mcts/audit.ts";
import { LINK_BITS, LINK_MASK, NODE_WORDS } from "../mcts/layout.ts";
import { DELETED, LIVE } from "../runtime/pool/layout.ts";
import type { PoolAudit } from "../runtime/pool/audit.ts";
import { AWAITED, BLOCK, BLOCK_PRIORS, ROOT_BYTES, WORD } from "./layout.ts";

const PRIOR_SLACK = 1e-3;

/** `roots` is a copy of their records. No subtree may be waiting to be pruned. */
export function checkForest(pool: PoolAudit, roots: ArrayBuffer): void {
  checkPool(pool);
  const { nodes: words, live } = pool;
  const floats = new Float32Array(words.buffer, words.byteOffset, words.length);
  const word = (node: number, index: number): number => words[node * NODE_WORDS + index];
  const float = (node: number, index: number): number => floats[node * NODE_WORDS + index];
  const seen = new Uint8Array(words.length / NODE_WORDS);
  let reached = 0;
  const reach = (node: number): void => {
    if ((word(node, WORD.NEXT) & (LIVE | DELETED)) !== LIVE) {
      fail(`node ${node} is reachable but free`);
    }
    if (seen[node]++ > 0) fail(`node ${node} is reachable in two ways`);
    reached++;
  };
  const open = [...new Uint32Array(roots).filter((_, at) => at % (ROOT_BYTES / 4) === 0)];
  open.forEach(reach);
  for (const supply of new Uint32Array(roots).filter((_, at) => at % (ROOT_BYTES / 4) === 1)) {
    for (let [node, left] = [supply & LINK_MASK, supply >>> LINK_BITS]; left > 0; left--) {
      reach(node);
      node = word(node, WORD.NEXT) & LINK_MASK;
    }
  }
  for (let node; (node = open.pop()) !== undefined;) {
    if (word(node, WORD.COUNTS) >>> LINK_BITS) {
      fail(`node ${node} still has a simulation in flight`);
    }
    if (word(node, WORD.NEXT) & AWAITED) fail(`node ${node} still waits for its priors`);
    let [visits, tried, untried, blocks] = [0, 0, 0, 0];
    for (let at = word(node, WORD.DOWN) & LINK_MASK; at; at = word(at, WORD.NEXT) & LINK_MASK) {
      reach(at);
      if (word(at, WORD.NEXT) & BLOCK) {
        for (let i = 1; i <= BLOCK_PRIORS; i++) untried += float(at, i);
        blocks++;
        continue;
      }
      if ((word(at, WORD.UP) & LINK_MASK) !== node) fail(`node ${at} does not link to its parent`);
      if (!(Math.abs(float(at, WORD.MEAN)) <= 1.001)) fail(`node ${at} has a mean out of range`);
      visits += word(at, WORD.COUNTS);
      tried += float(at, WORD.PRIOR);
      open.push(at);
    }
    const own = word(node, WORD.COUNTS);
    if (visits > own && own < LINK_MASK) fail(`node ${node} has fewer visits than its children`);
    if (blocks === 0) continue;
    const errors = [tried + untried - 1, untried - float(node, WORD.UNTRIED)];
    if (!errors.every((error) => Math.abs(error) < PRIOR_SLACK)) {
      fail(`the priors of node ${node} do not add up`);
    }
  }
  if (reached !== live) fail(`${live - reached} live nodes are unreachable`);
}
