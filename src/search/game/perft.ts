import { slicesOf } from "../../gpu/buffer.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { CHECKED_IN_USE, checkOptions, rule } from "../../gpu/options.ts";
import { CALL_RULES } from "../../gpu/progress.ts";
import { expectAnswer, selfTest } from "../../gpu/selftest.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { Stream } from "../../runtime/stream.ts";
import { faultIn } from "./faults.ts";
import type { Game } from "./game.ts";
import { compileFor } from "./compile.ts";
import { COUNTERS_BYTES, LANES, NO_ACTION } from "./layout.ts";
import { readRules, type Rules, startingState } from "./rules.ts";
import { gameSources } from "./sources.ts";
import { testedGame } from "./stand_ins.ts";

/** Options of {@linkcode perft} and {@linkcode perftByMove}. */
export interface PerftOptions {
  /**
   * The position to count from.
   *
   * @default The game's `start`, or else all zeros.
   */
  readonly state?: ArrayBufferView;
  /**
   * Actions to play on it first.
   *
   * @default []
   */
  readonly opening?: readonly number[];
  /** Plies, 0 to 16. */
  readonly depth: number;
  /** Stops the count, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called with the leaves so far, whenever a dispatch has found more. */
  readonly onProgress?: (progress: { readonly leaves: number }) => void;
}

/** The outcome of {@linkcode perftByMove}. */
export interface PerftCounts {
  /** All the leaves, as {@linkcode perft} counts them. */
  readonly leaves: number;
  /** The leaves below each legal action, lowest first. Empty at depth 0 and in a finished game. */
  readonly moves: readonly { readonly action: number; readonly leaves: number }[];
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
 * @throws {InputError} when an option is misspelt or out of range, the state has the wrong size, or
 *   an action of the opening is illegal.
 * @throws {ShaderError} when the game's WGSL does not compile.
 * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
 * @throws {unknown} the signal's reason, when it aborts.
 */
export async function perft(gpu: Gpu, game: Game, options: PerftOptions): Promise<number> {
  return (await checkAndCount(gpu, game, { given: options, byMove: false })).leaves;
}

/**
 * Counts as {@linkcode perft} does, and below each first move too. To find a wrong rule, add the
 * move whose count differs from another program's to `opening`, and count again one ply less deep.
 *
 * @param gpu The device to count on.
 * @param game The rules to check.
 * @param options The depth, first move included, and the position to count from.
 * @throws {unknown} whatever {@linkcode perft} throws.
 */
export function perftByMove(gpu: Gpu, game: Game, options: PerftOptions): Promise<PerftCounts> {
  return checkAndCount(gpu, game, { given: options, byMove: true });
}

async function checkAndCount(
  gpu: Gpu,
  game: Game,
  { given, byMove }: { given: PerftOptions; byMove: boolean },
): Promise<PerftCounts> {
  const options = checkOptions(given, {
    state: CHECKED_IN_USE,
    opening: rule("a list of actions", (list) => Array.isArray(list) || ArrayBuffer.isView(list)),
    depth: CHECKED_IN_USE,
    ...CALL_RULES,
  });
  requireInteger("the depth", options.depth, [0, MAX_PERFT_DEPTH]);
  const rules = await readPerftRules(gpu, game);
  const state = startingState(rules, options.state);
  const tested = testedGame(rules);
  await selfTest(gpu, { name: "perft", variant: tested.shader.name }, async () => {
    const { state, leaves } = tested.knownAnswers!().open;
    const known = await readPerftRules(gpu, tested);
    const counts = await countLeaves(gpu, known, { state, depth: 3 });
    expectAnswer("the leaves", counts.leaves, leaves);
  });
  return await countLeaves(gpu, rules, { ...options, state, byMove });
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
      totals: recorder.allocate(entry === "play" ? 8 + 4 * actions : 8),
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
  options: PerftOptions & { state: ArrayBufferView; byMove?: boolean },
): Promise<PerftCounts> {
  const { state, opening = [], depth, signal, onProgress, byMove } = options;
  using owned = new DisposableStack();
  const stream = owned.use(new Stream(gpu));
  const player = await captureLevel(gpu, rules, { entry: "play" });
  owned.use(player.graph);
  const levels: Level[] = [];
  // Deeper trees end with the kernel that counts two plies.
  for (let left = depth; left > 0;) {
    const entry = left === 2 && !(byMove && left === depth) ? "tally" : "split";
    left -= entry === "tally" ? 2 : 1;
    const parents = levels.at(-1)?.graph.ports.children ?? player.graph.ports.parents;
    levels.push(await captureLevel(gpu, rules, { entry, parents }));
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

  let leaves = 0;
  function add(found: number): void {
    leaves += found;
    if (found > 0) onProgress?.({ leaves });
  }

  async function countBelow(level: number, positions: number, from = 0): Promise<void> {
    if (level === levels.length) return add(positions);
    for (const { first, count } of slicesOf(positions, levels[level].sliceSize)) {
      const [children, ended] = await totalsOf(levels[level], from + first, count);
      add(ended);
      await countBelow(level + 1, children);
    }
  }

  await player.graph.ports.parents.write(state);
  for (const [index, action] of opening.entries()) {
    const [legal] = action >>> 0 === action ? await totalsOf(player, action, 1) : [];
    if (!legal) {
      throw new InputError(`opening: action ${action} is not legal after ${index} actions`);
    }
  }
  if (!byMove || depth === 0) {
    await countBelow(0, 1);
    return { leaves, moves: [] };
  }
  // NO_ACTION is never legal, so playing it changes nothing and only lists the legal actions.
  const [, , ...actions] = await totalsOf(player, NO_ACTION, 1);
  // One parent's children are in the order of its actions.
  const [children, ended] = await totalsOf(levels[0], 0, 1);
  add(ended);
  const moves: { action: number; leaves: number }[] = [];
  for (const [index, action] of actions.slice(0, children).entries()) {
    const before = leaves;
    await countBelow(1, 1, index);
    moves.push({ action, leaves: leaves - before });
  }
  return { leaves, moves };
}
