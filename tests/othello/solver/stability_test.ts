import { assert, assertEquals } from "@std/assert";
import code from "../../../shaders/othello/solver/stability.wgsl" with { type: "text" };
import { unroll } from "../../../src/gpu/shader.ts";
import { packPosition, type Position } from "../../../src/othello/board.ts";
import { SQUARES } from "../../../src/othello/patterns/shaders.ts";
import { Graph } from "../../../src/runtime/graph.ts";
import { kernelTest, testGpu } from "../../support/gpu.ts";
import { exactScore, randomEndgame } from "./twin.ts";

const AXES = [[0, 1], [1, 0], [1, 1], [1, -1]];

/** The same rule square by square, for as many passes as the kernel makes. */
function stableFoes({ own, foe }: Position) {
  const inside = (row: number, file: number) => row >= 0 && row < 8 && file >= 0 && file < 8;
  const has = (board: bigint, row: number, file: number) =>
    !!(board >> BigInt(8 * row + file) & 1n);
  const squares = Array.from({ length: 64 }, (_, at) => [at >> 3, at & 7]);
  let stable = 0n;
  for (let pass = 0; pass < 8; pass++) {
    stable = squares.filter(([row, file]) =>
      has(foe, row, file) && AXES.every(([down, across]) => {
        const along = (steps: number) => [row + steps * down, file + steps * across] as const;
        const line = Array.from({ length: 15 }, (_, index) => along(index - 7));
        return line.every((at) => !inside(...at) || has(own | foe, ...at)) ||
          [along(1), along(-1)].some((at) => !inside(...at) || has(stable, ...at));
      })
    ).reduce((board, [row, file]) => board | 1n << BigInt(8 * row + file), 0n);
  }
  return stable.toString(2).replaceAll("0", "").length;
}

kernelTest("stable discs are those of a plain twin, and bound the true score", async () => {
  const gpu = await testGpu();
  const positions = Array.from({ length: 64 }, (_, index) => randomEndgame(index, 1 + index % 16));
  const kernel = await gpu.compile({
    name: "bounds.wgsl",
    code: `#include "stability.wgsl"
      var<storage, read> states: array<State>;
      var<storage, read_write> bounds: array<i32>;
      @compute @workgroup_size(64)
      fn main(@builtin(local_invocation_index) i: u32) { bounds[i] = highest_score(states[i]); }`,
    includes: [SQUARES, unroll({ name: "stability.wgsl", code })],
  });
  using graph = await Graph.capture(gpu, (recorder) => {
    const states = recorder.allocate(
      Uint32Array.from(positions.flatMap((p) => [...packPosition(p)])),
    );
    const bounds = recorder.allocate(4 * positions.length);
    recorder.dispatch(kernel, { states, bounds }, 1);
    return bounds;
  });
  await graph.replay();
  const bounds = [...new Int32Array(await graph.ports.read())];
  assertEquals(bounds, positions.map((position) => 64 - 2 * stableFoes(position)));
  assert(bounds.some((bound) => bound < 20));
  positions.forEach((position, index) =>
    assert(index % 16 > 7 || exactScore(position) <= bounds[index])
  );
});
