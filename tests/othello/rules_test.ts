import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { finalScore, Graph, legalMoves, perft, play, positionsOf, START } from "../../mod.ts";
import { OFFERED } from "../../src/search/game/sources.ts";
import { packPosition } from "../../src/othello/board.ts";
import { OTHELLO } from "../../src/othello/rules.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import { kernelTest, testGpu } from "../support/gpu.ts";
import { randomGame } from "./samples.ts";

const gpu = await testGpu();

/** Runs a WGSL expression of `state` and the lane's `i`, which gives a vec4u, for each state. */
async function onDevice(states: Uint32Array[], expression: string) {
  const code = `#include "rollout.wgsl"
    var<storage, read_write> states: array<vec4u>;
    @compute @workgroup_size(1) fn main(@builtin(workgroup_id) id: vec3u) {
      let i = id.x;
      let state = State(states[i].xy, states[i].zw);
      states[i] = ${expression};
    }
    fn words(state: State) -> vec4u { return vec4u(state.own, state.foe); }`;
  const kernel = await gpu.compile({
    name: "probe.wgsl",
    code,
    includes: [OTHELLO.shader, ...OFFERED],
  });
  using graph = await Graph.capture(gpu, (recorder) => {
    const region = recorder.allocate(Uint32Array.from(states.flatMap((state) => [...state])));
    recorder.dispatch(kernel, { states: region }, states.length);
    return region;
  });
  await graph.replay();
  const bytes = await graph.ports.read();
  return states.map((_, i) => new Uint32Array(bytes, 16 * i, 4).slice());
}

kernelTest("perft on the device matches the published counts to depth 10", async () => {
  const counts = [4, 12, 56, 244, 1396, 8200, 55092, 390216, 3005288, 24571284];
  for (const [index, count] of counts.entries()) {
    assertEquals(
      await perft(gpu, OTHELLO, { state: packPosition(START), depth: index + 1 }),
      count,
    );
  }
});

kernelTest("device rules match the host's on seeded random games", async () => {
  const games = Array.from({ length: 150 }, (_, seed) => randomGame(seed));
  const positions = games.flatMap((moves) => positionsOf({ start: START, moves }));
  const states = positions.map(packPosition);
  const sets = await onDevice(states, "game_moves(state)");
  const scores = await onDevice(states, "vec4u(u32(final_score(state) + 64))");
  // Each lane plays a different one of its legal moves, or the pass.
  const chosen = await onDevice(
    states,
    `words(game_play(state, select(
    nth_square(legal_squares(state), i % max(disc_count(legal_squares(state)), 1u)), PASS, is_empty(legal_squares(state)))))`,
  );
  assert(games.some((moves) => moves.includes(64)));
  positions.forEach((position, i) => {
    const legal = legalMoves(position);
    assertEquals(
      [...Array(128).keys()].filter((move) => sets[i][move >> 5] >>> move % 32 & 1),
      legal,
    );
    if (legal.length === 0) assertEquals(scores[i][0] - 64, finalScore(position));
    else assertEquals(chosen[i], packPosition(play(position, legal[i % legal.length])));
  });
});

kernelTest("playouts win as often as uniform play on the host does", async () => {
  const random = seededRandom(1);
  for (const seed of [1, 2, 3]) {
    const start = positionsOf({ start: START, moves: randomGame(seed) })[50 + seed];
    let hostWins = 0;
    for (let game = 0; game < 2000; game++) {
      let end = start;
      for (let legal; (legal = legalMoves(end)).length > 0;) {
        end = play(end, legal[random() % legal.length]);
      }
      hostWins += (1 + Math.sign(finalScore(end)) * (end.side === start.side ? 1 : -1)) / 2;
    }
    const results = await onDevice(
      Array(8000).fill(packPosition(start)),
      "vec4u(u32(2.0 * game_evaluate(state, random_seed(i))))",
    );
    assertAlmostEquals(
      results.reduce((sum, [halves]) => sum + halves / 2, 0) / 8000,
      hostWins / 2000,
      0.04,
    );
  }
});
