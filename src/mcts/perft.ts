import code from "../../shaders/mcts/perft.wgsl" with { type: "text" };
import { slicesOf } from "../gpu/buffer.ts";
import { requireInteger } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { expectAnswer, selfTest } from "../gpu/self_test.ts";
import { Graph } from "../runtime/graph.ts";
import type { Region } from "../runtime/region.ts";
import { Stream } from "../runtime/stream.ts";
import { type Game, gameIncludes, requireState, stateStride, testedGame } from "./game.ts";
import { LANES, MAX_ACTIONS } from "./layout.ts";

/** Options of {@linkcode perft}. */
export interface PerftOptions {
  /** The position to count from. */
  readonly state: ArrayBufferView;
  /** Plies, 0 to 16. */
  readonly depth: number;
  /** Stops the count, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

export const MAX_PERFT_DEPTH = 16;
/** The positions of one ply that are on the device at a time. */
const LEVEL_BYTES = 16 << 20;
/** Below this many positions, two plies of 128 actions cannot overflow a u32. */
const MAX_TALLIED = 2 ** 17;

/** Counts the leaves of a game's tree on the device, to check its rules. A finished game is a leaf. */
export async function perft(gpu: Gpu, game: Game, options: PerftOptions): Promise<number> {
  requireInteger("the depth", options.depth, [0, MAX_PERFT_DEPTH]);
  requireState(game, options.state);
  if (options.depth === 0) return 1;
  const tested = testedGame(game);
  await selfTest(gpu, { name: "perft", variant: tested.shader.name }, async () => {
    const { state, leaves } = tested.knownAnswers!().open;
    expectAnswer("the leaves", await countLeaves(gpu, tested, { state, depth: 3 }), leaves);
  });
  return await countLeaves(gpu, game, options);
}

async function countLeaves(gpu: Gpu, game: Game, options: PerftOptions): Promise<number> {
  const { state, depth, signal } = options;
  const shader = { name: "perft.wgsl", code, includes: gameIncludes(game) };
  // One ply is counted by splitting, and deeper trees end with the kernel that counts two.
  const entries = depth === 1 ? ["split"] : [...Array<string>(depth - 2).fill("split"), "tally"];
  const splitSize = Math.floor(LEVEL_BYTES / stateStride(game) / MAX_ACTIONS);
  using owned = new DisposableStack();
  const stream = owned.use(new Stream(gpu));
  type Ports = Record<"slice" | "parents" | "children" | "totals", Region>;
  const levels: { graph: Graph<Ports>; sliceSize: number }[] = [];
  for (const entry of entries) {
    const kernel = await gpu.compile(shader, { entry });
    const sliceSize = entry === "split" ? splitSize : MAX_TALLIED;
    const graph = await Graph.capture(gpu, (recorder) => {
      const ports = {
        slice: recorder.uniform(8),
        parents: levels.at(-1)?.graph.ports.children ?? recorder.allocate(stateStride(game)),
        children: recorder.allocate(entry === "split" ? LEVEL_BYTES : stateStride(game)),
        totals: recorder.allocate(8),
      };
      recorder.clear(ports.totals);
      recorder.dispatch(kernel, { ...game.bindings, ...ports }, Math.ceil(sliceSize / LANES));
      return ports;
    }, { label: "perft" });
    levels.push({ graph: owned.use(graph), sliceSize });
  }

  async function countBelow(level: number, positions: number): Promise<number> {
    if (level === levels.length) return positions;
    const { graph, sliceSize } = levels[level];
    let leaves = 0;
    for (const { first, count } of slicesOf(positions, sliceSize)) {
      signal?.throwIfAborted();
      const slice = Uint32Array.of(first, count);
      const { ports } = graph;
      const batch = {
        inputs: [[ports.slice, slice] as const],
        graphs: [graph],
        outputs: [ports.totals],
      };
      const [children, ended] = new Uint32Array((await stream.submit(batch).wait())[0]);
      leaves += ended + await countBelow(level + 1, children);
    }
    return leaves;
  }

  await levels[0].graph.ports.parents.write(state);
  return await countBelow(0, 1);
}
