/**
 * What the nodes of both searches have in common. Each kind says which of a node's words is which,
 * and keeps its own statistics in the rest.
 */
import type { Shader } from "../../gpu/shader.ts";
import { declared, numbered } from "../game/layout.ts";
import { COUNTERS } from "./counters.ts";

/** The words that every node has. A link is in the low bits of its word. */
export interface Words {
  /** The pool's flags and the search's. */
  readonly FLAGS: number;
  readonly SIBLING: number;
  /** The first child, and in the high bits the action that led here. */
  readonly CHILD: number;
  readonly PARENT: number;
  readonly VISITS: number;
}

export const NODE_WORDS = 8;
export const LINK_BITS = 22;
export const LINK_MASK = 2 ** LINK_BITS - 1;
export const MAX_NODES: number = LINK_MASK;
export const MAX_DEPTH = 1024;
/** The flag of a node whose result is exact. */
export const PROVEN = 1 << 24;

/**
 * The WGSL constants for a kind of search. `BLOCK` is the flag that marks a block of priors in a
 * child list, or zero if this kind has none.
 */
export function treeLayout(
  own: Words & { readonly BLOCK: number } & Readonly<Record<string, number>>,
  declarations: readonly string[],
): Shader {
  const counters = numbered("COUNT_", [...COUNTERS, "recycledValues"]);
  const constants = declared({ ...own, ...counters, LINK_BITS, LINK_MASK, MAX_DEPTH, PROVEN });
  const code = ['#include "search/game/layout"', constants, ...declarations].join("\n");
  return { name: "search/layout", code };
}
