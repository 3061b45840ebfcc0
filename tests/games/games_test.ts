import { assert, assertEquals, assertRejects } from "@std/assert";
import { CONNECT_FOUR, GAME_2048, GOMOKU, InputError, perft, Search } from "../../mod.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import { kernelTest, longKernelTest, testGpu } from "../support/gpu.ts";

const gpu = await testGpu();

kernelTest("perft has the known counts of Connect Four and Gomoku", async () => {
  assertEquals(await perft(gpu, CONNECT_FOUR, { depth: 7 }), 823_536);
  assertEquals(await perft(gpu, GOMOKU, { depth: 3 }), 11_239_200);
  const full = [0, 0, 0, 0, 0, 0];
  assertEquals(await perft(gpu, CONNECT_FOUR, { opening: full, depth: 2 }), 36);
  const overfull = { opening: [...full, 0], depth: 0 };
  await assertRejects(
    () => perft(gpu, CONNECT_FOUR, overfull),
    InputError,
    "0 is not legal after 6",
  );
});

longKernelTest("Gomoku ends where a plain grid has five or more in a row", async () => {
  using search = await Search.create(gpu, GOMOKU, { maxNodes: 512 });
  const { state: start } = await search.position();
  const random = seededRandom(5);
  const spaced = (cells: number[]) => cells.flatMap((cell, i) => [cell, 135 + 2 * i]);
  const openings = [
    spaced([0, 1, 2, 4, 5, 3]),
    spaced([14, 28, 42, 56, 70]),
    spaced([224, 208, 192, 176, 160]),
    spaced([164, 179, 194, 209, 224]),
    // These only wrap round the edge, so play goes on.
    spaced([12, 13, 14, 15, 16]),
  ];
  for (const opening of openings) {
    await search.reset(start);
    const grid = new Map<number, number>();
    const run = (x: number, y: number, dx: number, dy: number, side: number): number =>
      x >= 0 && x < 15 && grid.get(15 * y + x) === side ? 1 + run(x + dx, y + dy, dx, dy, side) : 0;
    for (let won = false; !won;) {
      const empty = [...Array(225).keys()].filter((cell) => !grid.has(cell));
      assertEquals((await search.position()).actions, empty);
      const cell = opening[grid.size] ?? empty[random() % empty.length];
      const [x, y, side] = [cell % 15, Math.floor(cell / 15), grid.size % 2];
      grid.set(cell, side);
      won = [[1, 0], [0, 1], [1, 1], [1, -1]]
        .some(([dx, dy]) => run(x, y, dx, dy, side) + run(x, y, -dx, -dy, side) > 5);
      await search.advance(cell);
    }
    assertEquals((await search.position()).results, grid.size % 2 ? [1, 0] : [0, 1]);
  }
});

kernelTest("Gomoku turns an open three into a win, and blocks one", async () => {
  using search = await Search.create(gpu, GOMOKU, { maxNodes: 400_000 });
  for (const cell of [111, 0, 112, 14, 113]) await search.advance(cell);
  const { moves: [block] } = await search.run({ simulations: 4000 });
  assert([110, 114].includes(block.action), `${block.action} does not block`);
  await search.advance(224);
  for (let ply = 0; ply < 3; ply++) {
    await search.advance((await search.run({ simulations: 4000 })).moves[0].action);
  }
  assertEquals((await search.position()).results, [1, 0]);
});

/** 2048 on a plain grid of tiles. */
function slide(tiles: number[], direction: number) {
  const next = Array<number>(16).fill(0);
  let points = 0;
  for (let line = 0; line < 4; line++) {
    const cells = [0, 1, 2, 3].map((i) => direction % 2 ? 4 * i + line : 4 * line + i);
    if (direction >= 2) cells.reverse();
    const waiting = cells.map((cell) => tiles[cell]).filter(Boolean);
    for (const cell of cells) {
      next[cell] = waiting.shift() ?? 0;
      if (next[cell] === waiting[0]) points += next[cell] += waiting.shift()!;
    }
  }
  return { next, points, moved: String(next) !== String(tiles) };
}

longKernelTest("a whole game of 2048 agrees with a plain grid", async () => {
  using search = await Search.create(gpu, GAME_2048, { maxNodes: 256 });
  const random = seededRandom(3);
  let [tiles, score, due] = [Array<number>(16).fill(0), 0, 2];
  for (;;) {
    const { state, player, actions, probabilities, results } = await search.position();
    assertEquals([...state.slice(0, 16)].map((tile) => tile && 2 ** tile), tiles);
    assertEquals(GAME_2048.score!(state), score);
    const empty = [...tiles.keys()].filter((cell) => !tiles[cell]);
    const directions = [0, 1, 2, 3].filter((direction) => slide(tiles, direction).moved);
    assertEquals(actions, due ? empty.flatMap((cell) => [2 * cell, 2 * cell + 1]) : directions);
    if (results) break;
    assertEquals(player, due ? "chance" : 0);
    const action = actions[random() % actions.length];
    await search.advance(action);
    if (due) {
      assertEquals(
        probabilities!.map((p) => Math.round(1000 * p * empty.length)),
        empty.flatMap(() => [900, 100]),
      );
      tiles[action >> 1] = 2 << action % 2;
      due--;
    } else {
      const { next, points } = slide(tiles, action);
      [tiles, score, due] = [next, score + points, 1];
    }
  }
  assert(score > 200);
});

kernelTest("the search of 2048 proves that a move ends the game, and takes the other", async () => {
  // Left leaves a gap beside no 2 or 4, and right one above a 2.
  const tiles = [5, 5, 8, 9, 1, 3, 10, 11, 7, 8, 3, 4, 9, 10, 7, 8];
  const state = new Uint8Array(32);
  state.set([...tiles, 0, 0, 0, 0, 2]);
  using search = await Search.create(gpu, GAME_2048, { state, maxNodes: 5000 });
  const { moves } = await search.run({ simulations: 5000 });
  assertEquals([moves[0].action, moves[1].proven], [2, true]);
  assertEquals(Math.round(20_000 * moves[1].value / (1 - moves[1].value)), 64);
});
