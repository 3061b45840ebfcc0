import nodes from "../../../shaders/search/tree/nodes.wgsl" with { type: "text" };
import prune from "../../../shaders/search/tree/prune.wgsl" with { type: "text" };
import pruneQueue from "../../../shaders/search/tree/prune_queue.wgsl" with { type: "text" };
import reroot from "../../../shaders/search/tree/reroot.wgsl" with { type: "text" };
import type { Shader } from "../../gpu/shader.ts";
import { EventRing } from "../../runtime/event_ring.ts";
import { poolShader } from "../../runtime/pool/layout.ts";
import { gameSources, sourcesIn } from "../game/sources.ts";
import { NODE_WORDS } from "./layout.ts";

/** What any search's kernels may include, given its layout. */
export function treeSources(layout: Shader): Shader[] {
  return [
    ...sourcesIn("tree", { nodes, prune, pruneQueue, reroot }),
    ...gameSources(),
    layout,
    poolShader(NODE_WORDS),
    EventRing.shader,
  ];
}
