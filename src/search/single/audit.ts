/** Checks a copy of the whole tree on the host. */
import { checkNodes, fail, TreeCopy } from "../tree/audit.ts";
import type { PoolAudit } from "../../runtime/pool/audit.ts";
import { LINK_BITS, NODE_WORDS, PROVEN } from "../tree/layout.ts";
import { IN_FLIGHT_MASK, LOCKED, WIN, WORD } from "./layout.ts";

export class SingleCopy extends TreeCopy {
  constructor(pool: PoolAudit, readonly root: number) {
    super(pool, WORD);
  }
}

function checkNode(tree: TreeCopy, node: number): void {
  const [flags, visits] = [tree.word(node, WORD.FLAGS), tree.word(node, WORD.VISITS)];
  if (flags & IN_FLIGHT_MASK) fail(`node ${node} still has a virtual loss`);
  if (flags & LOCKED) fail(`node ${node} is still locked`);
  const wins = flags & PROVEN ? 0 : tree.word(node, WORD.SCORE) / WIN;
  if (wins > visits) fail(`node ${node} has more wins than visits`);
  let inChildren = 0;
  for (const child of tree.children(node)) {
    inChildren += tree.word(child, WORD.VISITS);
  }
  // A node stores only the low ten bits of the visits that ended at it, so only those bits are
  // compared.
  const own = tree.word(node, WORD.PARENT) >>> LINK_BITS;
  if (inChildren > visits || (visits - inChildren - own) << LINK_BITS !== 0) {
    fail(`node ${node} has ${visits} visits, which add up to ${inChildren + own}`);
  }
}

export function checkTree(tree: SingleCopy): void {
  checkNodes(tree, { roots: [tree.root], check: (node) => checkNode(tree, node) });
}

/** After `action` was played, the tree must be exactly what was below that move before. */
export function checkKept(before: SingleCopy, action: number, after: SingleCopy): void {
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
