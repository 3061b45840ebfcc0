/** Checks a copy of the whole tree on the host. */
import { KilnError } from "../gpu/errors.ts";
import type { PoolAudit } from "../runtime/pool/audit.ts";
import { DELETED, LIVE } from "../runtime/pool/layout.ts";
import {
  IN_FLIGHT_MASK,
  LINK_BITS,
  LINK_MASK,
  LOCKED,
  NODE_WORDS,
  PROVEN,
  WIN,
  WORD,
} from "./layout.ts";

/** An audited search found its tree or pool damaged, which points to Kiln or to the driver. */
export class AuditError extends KilnError {
  /** @internal */
  static override readonly name: string = "AuditError";
}

export class TreeCopy {
  constructor(readonly pool: PoolAudit, readonly root: number) {}

  word(node: number, word: number): number {
    return this.pool.nodes[node * NODE_WORDS + word];
  }

  action(node: number): number {
    return this.word(node, WORD.CHILD) >>> LINK_BITS;
  }

  parent(node: number): number {
    return this.word(node, WORD.PARENT) & LINK_MASK;
  }

  children(node: number): number[] {
    const found: number[] = [];
    let child = this.word(node, WORD.CHILD) & LINK_MASK;
    for (; child !== 0; child = this.word(child, WORD.SIBLING) & LINK_MASK) {
      if (found.push(child) > this.pool.live) fail(`the children of node ${node} form a loop`);
    }
    return found;
  }

  /** The nodes from `top` down, parents first. */
  subtree(top: number): number[] {
    const nodes = [top];
    for (const node of nodes) {
      if (nodes.push(...this.children(node)) > this.pool.live) {
        fail(`more nodes are reachable than the ${this.pool.live} that are live`);
      }
    }
    return nodes;
  }
}

export function fail(problem: string): never {
  throw new AuditError(`the audit failed: ${problem}`);
}

function checkNode(tree: TreeCopy, node: number): void {
  const [flags, visits] = [tree.word(node, WORD.FLAGS), tree.word(node, WORD.VISITS)];
  if ((flags & (LIVE | DELETED)) !== LIVE) fail(`node ${node} is reachable but free`);
  if (flags & IN_FLIGHT_MASK) fail(`node ${node} still has a virtual loss`);
  if (flags & LOCKED) fail(`node ${node} is still locked`);
  const wins = flags & PROVEN ? 0 : tree.word(node, WORD.SCORE) / WIN;
  if (wins > visits) fail(`node ${node} has more wins than visits`);
  let inChildren = 0;
  for (const child of tree.children(node)) {
    if (tree.parent(child) !== node) fail(`node ${child} does not link to its parent`);
    inChildren += tree.word(child, WORD.VISITS);
  }
  // A node has room for only the low bits of its own visits.
  const own = tree.word(node, WORD.PARENT) >>> LINK_BITS;
  if (inChildren > visits || (visits - inChildren - own) << LINK_BITS !== 0) {
    fail(`node ${node} has ${visits} visits, which add up to ${inChildren + own}`);
  }
}

export function checkPool({ lost, doubled }: PoolAudit): void {
  if (lost !== 0) fail(`${lost} nodes are neither live, free nor unused`);
  if (doubled !== 0) fail(`${doubled} entries of the free lists are doubled or name a live node`);
}

export function checkTree(tree: TreeCopy): void {
  checkPool(tree.pool);
  const { live } = tree.pool;
  const reachable = tree.subtree(tree.root);
  for (const node of reachable) checkNode(tree, node);
  if (reachable.length !== live) fail(`${live - reachable.length} live nodes are unreachable`);
}

/** After `action` was played, the tree must be exactly what was below that move before. */
export function checkKept(before: TreeCopy, action: number, after: TreeCopy): void {
  const kept = before.children(before.root).find((child) => before.action(child) === action);
  if (kept === undefined) return;
  if (after.root !== kept) fail(`the root is node ${after.root}, not the played move's ${kept}`);
  for (const node of before.subtree(kept)) {
    for (let word = 0; word < NODE_WORDS; word++) {
      const detached = node === kept && (word === WORD.PARENT || word === WORD.SIBLING);
      if (detached || before.word(node, word) === after.word(node, word)) continue;
      fail(`word ${word} of node ${node} changed although the node was kept`);
    }
  }
}
