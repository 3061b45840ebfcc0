import { slicesOf } from "../../gpu/buffer.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { expectAnswer, selfTest } from "../../gpu/selftest.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { Stream } from "../../runtime/stream.ts";
import { faultIn } from "./faults.ts";
import type { Game } from "./game.ts";
import { compileFor } from "./compile.ts";
import { COUNTERS_BYTES, LANES } from "./layout.ts";
import { readRules, type Rules, startingState } from "./rules.ts";
import { gameSources } from "./sources.ts";
import { testedGame } from "./stand_ins.ts";

/** Options of {@linkcode perft}. */
export interface PerftOptions {
  /** The position to count from, by default all zeros. */
  readonly state?: ArrayBufferView;
  /** Actions to play on it first. */
  readonly opening?: readonly number[];
  /** Plies, 0 to 16. */
  readonly depth: number;
  /** Stops the count, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

export const MAX_PERFT_DEPTH = 16;
/** The positions of one ply that are on the device at a time. */
const LEVEL_BYTES = 16 << 20;
/** The most leaves that one dispatch may count, which a u32 holds. */
const MAX_TALLY = 2 ** 31;
const MAX_SLICE = 2 ** 17;

/**
 * Counts the leaves of a game's tree on the device, to check its rules. A finished game is a leaf,
 * and an outcome of chance is a ply like any other.
 *
 * @param gpu The device to count on.
 * @param game The rules to check.
 * @param options The depth, and the position to count from.
 * @throws {GameError} when the game breaks the rules of the interface, or loops past the adapter's
 *   limit.
 * @throws {InputError} when the depth is out of range, the state has the wrong size, or an action
 *   of the opening is illegal.
 * @throws {ShaderError} when the game's WGSL does not compile.
 * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
 * @throws {unknown} the signal's reason, when it aborts.
 */
export async function perft(gpu: Gpu, game: Game, options: PerftOptions): Promise<number> {
  requireInteger("the depth", options.depth, [0, MAX_PERFT_DEPTH]);
  const rules = await readPerftRules(gpu, game);
  const state = startingState(rules, options.state);
  const tested = testedGame(rules);
  await selfTest(gpu, { name: "perft", variant: tested.shader.name }, async () => {
    const { state, leaves } = tested.knownAnswers!().open;
    const known = await readPerftRules(gpu, tested);
    expectAnswer("the leaves", await countLeaves(gpu, known, { state, depth: 3 }), leaves);
  });
  return await countLeaves(gpu, rules, { ...options, state });
}

export function readPerftRules(gpu: Gpu, game: Game): Promise<Rules> {
  return readRules(gpu, game, { purpose: "perft", sources: gameSources() });
}

export function compilePerft(gpu: Gpu, rules: Rules, entry: string): Promise<Kernel> {
  return compileFor(gpu, rules, { file: "game/perft", entry, sources: gameSources() });
}

type Ports = Record<"slice" | "parents" | "children" | "totals" | "counters", Region>;

/** One of the kernels, and how many positions it takes at a time. */
interface Level {
  readonly graph: Graph<Ports>;
  readonly sliceSize: number;
}

async function captureLevel(
  gpu: Gpu,
  rules: Rules,
  { entry, parents }: { entry: "play" | "split" | "tally"; parents?: Region },
): Promise<Level> {
  const { stateBytes, actions } = rules;
  const sliceSize = {
    play: 1,
    split: Math.min(Math.floor(LEVEL_BYTES / stateBytes / actions), MAX_SLICE),
    tally: Math.min(Math.floor(MAX_TALLY / actions ** 2), MAX_SLICE),
  }[entry];
  const kernel = await compilePerft(gpu, rules, entry);
  const graph = await Graph.capture(gpu, (recorder) => {
    const ports = {
      slice: recorder.uniform(8),
      parents: parents ?? recorder.allocate(stateBytes),
      children: recorder.allocate(entry === "split" ? LEVEL_BYTES : stateBytes),
      totals: recorder.allocate(8),
      counters: recorder.allocate(new Uint8Array(COUNTERS_BYTES)),
    };
    recorder.clear(ports.totals);
    recorder.dispatch(kernel, { ...rules.bindings, ...ports }, Math.ceil(sliceSize / LANES));
    return ports;
  }, { label: "perft" });
  return { graph, sliceSize };
}

async function countLeaves(
  gpu: Gpu,
  rules: Rules,
  { state, opening = [], depth, signal }: PerftOptions & { state: ArrayBufferView },
): Promise<number> {
  using owned = new DisposableStack();
  const stream = owned.use(new Stream(gpu));
  const player = await captureLevel(gpu, rules, { entry: "play" });
  owned.use(player.graph);
  const levels: Level[] = [];
  // Deeper trees end with the kernel that counts two plies.
  for (let left = depth; left > 0; left -= left === 2 ? 2 : 1) {
    const parents = levels.at(-1)?.graph.ports.children ?? player.graph.ports.parents;
    levels.push(await captureLevel(gpu, rules, { entry: left === 2 ? "tally" : "split", parents }));
    owned.use(levels.at(-1)!.graph);
  }

  async function totalsOf({ graph }: Level, first: number, count: number): Promise<Uint32Array> {
    signal?.throwIfAborted();
    const { ports } = graph;
    const [totals, counters] = await stream.submit({
      inputs: [[ports.slice, Uint32Array.of(first, count)]],
      graphs: [graph],
      outputs: [ports.totals, ports.counters],
    }).wait();
    const fault = faultIn(counters, rules);
    if (fault) throw fault;
    return new Uint32Array(totals);
  }

  async function countBelow(level: number, positions: number): Promise<number> {
    if (level === levels.length) return positions;
    let leaves = 0;
    for (const { first, count } of slicesOf(positions, levels[level].sliceSize)) {
      const [children, ended] = await totalsOf(levels[level], first, count);
      leaves += ended + await countBelow(level + 1, children);
    }
    return leaves;
  }

  await player.graph.ports.parents.write(state);
  for (const [index, action] of opening.entries()) {
    const [legal] = action >>> 0 === action ? await totalsOf(player, action, 1) : [];
    if (!legal) {
      throw new InputError(`opening: action ${action} is not legal after ${index} actions`);
    }
  }
  return await countBelow(0, 1);
}
