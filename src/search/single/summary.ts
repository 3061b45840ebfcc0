/** Reads the `Summary` of summarize.wgsl. */
import { CERTAIN, NodeRecord, SummaryHeader } from "./layout.ts";
import { MAX_DEPTH } from "../tree/layout.ts";
import type { Rules } from "../game/rules.ts";
import type { RootMove, Worth } from "../tree/worth.ts";

/** What the tree says about its root. */
export interface RootSummary extends Worth {
  /** Every legal move, best first, or chance's most visited first. It is empty when the game is over. */
  readonly moves: readonly RootMove[];
  /** The actions of the best line. */
  readonly principalLine: readonly number[];
}

type Node = ReturnType<typeof NodeRecord.unpack>;

const HEADER_OFFSET = 4 * MAX_DEPTH;
const NODES_OFFSET = HEADER_OFFSET + SummaryHeader.byteLength;

export function summaryBytes({ actions }: Rules): number {
  return NODES_OFFSET + (1 + actions) * NodeRecord.byteLength;
}

function worthOf({ visits, mean, least, most, proven }: Node): Worth {
  const bounds = [least / CERTAIN, most / CERTAIN] as const;
  // The device's mean is in single precision, and a proven draw must be exactly a half.
  const value = Math.min(Math.max(mean, bounds[0]), bounds[1]);
  return { visits, value, bounds, proven: proven !== 0 };
}

/**
 * Orders moves as line.wgsl would choose them: those still searched by visit count, with proven and
 * cut-off moves merged in by value.
 */
function bestFirst(nodes: Node[], best: number): Node[] {
  const others = nodes.filter(({ action }) => action !== best);
  const open = others.filter((node) => node.popularity).sort((a, b) => b.popularity - a.popularity);
  const settled = others.filter((node) => !node.popularity)
    .sort((a, b) => b.mean - a.mean || b.visits - a.visits);
  const ordered = nodes.filter(({ action }) => action === best);
  while (open.length && settled.length) {
    ordered.push((settled[0].mean > open[0].mean ? settled : open).shift()!);
  }
  return [...ordered, ...open, ...settled];
}

export function unpackRoot(bytes: ArrayBuffer): RootSummary {
  const header = SummaryHeader.unpack(bytes, HEADER_OFFSET);
  const [root, ...nodes] = Array.from(
    { length: 1 + header.moves },
    (_, index) => NodeRecord.unpack(bytes, NODES_OFFSET + index * NodeRecord.byteLength),
  );
  const principalLine = [...new Uint32Array(bytes, 0, header.line_length)];
  const ordered = header.by_chance
    ? nodes.sort((a, b) => b.visits - a.visits)
    : bestFirst(nodes, principalLine[0]);
  const moves = ordered.map((node) => ({
    action: node.action,
    prior: node.prior,
    ...worthOf(node),
  }));
  return { moves, principalLine, ...worthOf(root) };
}
