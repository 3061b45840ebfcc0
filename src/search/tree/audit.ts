/** Checks the links of a copy of the pool on the host. Each search checks its own statistics. */
import { KilnError } from "../../gpu/errors.ts";
import type { PoolAudit } from "../../runtime/pool/audit.ts";
import { DELETED, LIVE } from "../../runtime/pool/layout.ts";
import { LINK_BITS, LINK_MASK, NODE_WORDS, type Words } from "./layout.ts";

/** An audited search found its tree or pool damaged, which points to Kiln or to the driver. */
export class AuditError extends KilnError {
  /** @internal */
  static override readonly name: string = "AuditError";
}

export function fail(problem: string): never {
  throw new AuditError(`the audit failed: ${problem}`);
}

export class TreeCopy {
  constructor(readonly pool: PoolAudit, readonly words: Words, private readonly blockFlag = 0) {}

  word(node: number, word: number): number {
    return this.pool.nodes[node * NODE_WORDS + word];
  }

  action(node: number): number {
    return this.word(node, this.words.CHILD) >>> LINK_BITS;
  }

  isBlock(node: number): boolean {
    return (this.word(node, this.words.FLAGS) & this.blockFlag) !== 0;
  }

  /** The list that starts at the link in `word`, or its first `most` entries. */
  list(word: number, most = Infinity): number[] {
    const found: number[] = [];
    let node = word & LINK_MASK;
    for (
      ;
      node !== 0 && found.length < most;
      node = this.word(node, this.words.SIBLING) & LINK_MASK
    ) {
      if (found.push(node) > this.pool.live) fail(`the siblings of node ${node} form a loop`);
    }
    return found;
  }

  children(node: number): number[] {
    return this.isBlock(node) ? [] : this.list(this.word(node, this.words.CHILD));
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

/**
 * Checks that every live node is reachable from `roots` by exactly one path, and calls `check` for
 * each that is not a block of priors.
 */
export function checkNodes(
  tree: TreeCopy,
  { roots, check }: { roots: readonly number[]; check: (node: number) => void },
): void {
  const { pool: { lost, doubled, live, nodes }, words: { FLAGS, PARENT } } = tree;
  if (lost !== 0) fail(`${lost} nodes are neither live, free nor unused`);
  if (doubled !== 0) fail(`${doubled} entries of the free lists are doubled or name a live node`);
  const seen = new Uint8Array(nodes.length / NODE_WORDS);
  const reached = [...roots];
  for (const node of reached) {
    if ((tree.word(node, FLAGS) & (LIVE | DELETED)) !== LIVE) {
      fail(`node ${node} is reachable but free`);
    }
    if (seen[node]++ > 0) fail(`node ${node} is reachable in two ways`);
    for (const child of tree.children(node)) {
      if (!tree.isBlock(child) && (tree.word(child, PARENT) & LINK_MASK) !== node) {
        fail(`node ${child} does not link to its parent`);
      }
      reached.push(child);
    }
    if (!tree.isBlock(node)) check(node);
  }
  if (reached.length !== live) fail(`${live - reached.length} live nodes are unreachable`);
}
