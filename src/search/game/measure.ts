/** Asks the device for the sizes of a game's types, which may depend on any constant expression. */
import code from "../../../shaders/search/game/measure.wgsl" with { type: "text" };
import type { Gpu } from "../../gpu/gpu.ts";
import { Graph } from "../../runtime/graph.ts";
import type { IsolatedGame } from "./isolate.ts";
import { LAYOUT } from "./layout.ts";
import { OFFERED } from "./sources.ts";

export interface Sizes {
  /** The size of `State`, and the end of its last member, after which it is padded. */
  readonly stateBytes: number;
  readonly usedBytes: number;
  /** The words that `game_moves` returns. */
  readonly words: number;
}

/**
 * The buffer is far larger than any allowed `State`, so that an error can give the size of one that
 * is too large.
 */
const ROOM_BYTES = 1 << 16;

export async function measure(gpu: Gpu, game: IsolatedGame, movesType: string): Promise<Sizes> {
  const moves = { name: "search/game/moves type", code: `struct Moves { words: ${movesType} }` };
  const includes = [game.shader, moves, LAYOUT, ...OFFERED];
  const kernel = await gpu.compile({ name: "search/game/measure.wgsl", code, includes });
  using graph = await Graph.capture(gpu, (recorder) => {
    const sizes = recorder.allocate(new Uint8Array(ROOM_BYTES).fill(0xff));
    recorder.dispatch(kernel, { ...game.bindings, sizes }, 1);
    return sizes;
  }, { label: "measuring a game's state" });
  await graph.replay();
  const words = new Uint32Array(await graph.ports.read());
  const [afterState, afterMoves] = [words.indexOf(1), words.indexOf(2)];
  return {
    stateBytes: 4 * afterState,
    usedBytes: 4 * (words.lastIndexOf(0) + 1),
    words: movesType === "vec4u" ? 4 : afterMoves - afterState - 1,
  };
}
