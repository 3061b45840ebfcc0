import { assert, assertEquals, assertRejects } from "@std/assert";
import {
  CONNECT_FOUR,
  Forest,
  type Game,
  InputError,
  perft,
  perftByMove,
  Search,
  ShaderError,
} from "../../../mod.ts";
import { tryGame } from "../../../src/doctor/check_game.ts";
import { kernelTest, testGpu } from "../../support/gpu.ts";

const gpu = await testGpu();

/** `count` is also a name of the kernels'. Line 11 is `statement`, and line 17 is `last`. */
function nimWith(statement: string, last = ""): Game {
  const code = `/* Stones, /* any number, */
   and how to take them. */
#include "actions.wgsl"
#include "stones.wgsl"
fn count(s: State) -> u32 { return min(s.stones, 3u); }
fn game_moves(s: State) -> vec4u { return vec4u((2u << count(s)) - 2u, 0u, 0u, 0u); }
fn game_play(s: State, action: u32) -> State {
  for (var i = 0u; i < 3; i++) { // unrollable
    var unset: u32;
  }
  ${statement}
  return State(s.stones - action);
}
fn game_outcome(s: State) -> f32 { return 0.0; }
fn game_evaluate(s: State, seed: u32) -> f32 { return 0.5; }
fn game_prior(s: State, action: u32) -> f32 { return 0.0; }
${last}`;
  const stones = { name: "stones.wgsl", code: "// A heap.\nstruct State { stones: u32 }" };
  return { shader: { name: "mine.wgsl", code, includes: [stones] } };
}

async function assertQuotes(call: () => Promise<unknown>, line: number, text: string) {
  const { message } = await assertRejects(call, ShaderError);
  const quoted = message.split("\n").filter((each) => /^ {2}\S+:\d+ \|/.test(each));
  assertEquals(quoted, [`  mine.wgsl:${line} | ${text}`], message);
  assert(message.startsWith(`mine.wgsl:${line},`) && !message.includes("_of_game"), message);
}

kernelTest("a WGSL error quotes the line at fault as it was written", async () => {
  for (
    const statement of [
      "let a = count(s) + nope; // Not declared.",
      "let a = count(s, 2u);",
      "let a = count;",
      "if s.stones { }",
      "let a = 3u",
    ]
  ) await assertQuotes(() => perft(gpu, nimWith(statement), { depth: 1 }), 11, `  ${statement}`);

  const game = nimWith("if count(s) { }");
  for (
    const call of [
      () => Search.create(gpu, game),
      () => Forest.create(gpu, game, { roots: 1, simulations: 4 }),
      () => tryGame(gpu, game),
    ]
  ) await assertQuotes(call, 11, "  if count(s) { }");
});

kernelTest("what is left open at the end of a game is not blamed on the next file", async () => {
  for (const last of ["fn helper() {", "const LAST = 1"]) {
    await assertQuotes(() => perft(gpu, nimWith("", last), { depth: 1 }), 17, last);
  }
});

kernelTest("a misspelt key of a game or of perft is refused with the right one", async () => {
  for (
    const [slip, meant] of [
      [{ player: 2 }, "game.players"],
      [{ observations: {} }, "game.observation"],
      [{ observation: { token: 7 } }, "game.observation.tokens"],
      [{ tuning: { exploraton: 1 } }, "game.tuning.exploration"],
    ] as const
  ) {
    const game = { ...CONNECT_FOUR, ...slip } as Game;
    await assertRejects(() => Search.create(gpu, game), InputError, `mean "${meant}"`);
  }
  const options = { depth: 1, openning: [3] };
  await assertRejects(() => perft(gpu, CONNECT_FOUR, options), InputError, 'mean "opening"');
  await assertRejects(() => perft(gpu, CONNECT_FOUR, null!), InputError, "the depth");
  const named = { ...CONNECT_FOUR, name: "mine" };
  assertEquals(await perft(gpu, named, { depth: 1, opening: null! }), 7);
});

kernelTest("perft counts below each first move, and tells its progress", async () => {
  // Column 0 is full, and a disc in column 1 wins.
  const opening = [0, 0, 0, 0, 0, 0, 1, 2, 1, 2, 1, 2];
  for (const depth of [1, 2, 4]) {
    const seen: number[] = [];
    const onProgress = ({ leaves }: { leaves: number }) => seen.push(leaves);
    const counts = await perftByMove(gpu, CONNECT_FOUR, { opening, depth, onProgress });
    const moves = [];
    for (let action = 1; action < 7; action++) {
      const below = { opening: [...opening, action], depth: depth - 1 };
      moves.push({ action, leaves: await perft(gpu, CONNECT_FOUR, below) });
    }
    assertEquals(counts, { leaves: await perft(gpu, CONNECT_FOUR, { opening, depth }), moves });
    assertEquals([seen[0], seen.at(-1)], [1, counts.leaves]);
  }
  for (const options of [{ depth: 0 }, { opening: [...opening, 1], depth: 2 }]) {
    assertEquals(await perftByMove(gpu, CONNECT_FOUR, options), { leaves: 1, moves: [] });
  }
});

kernelTest("take_action and action_count work on a wide set of actions", async () => {
  // Each move leaves only the actions above the lowest, if the helpers give the right numbers.
  const code = `#include "wide_actions.wgsl"
    const WORDS = 6;
    struct State { left: array<u32, WORDS> }
    fn game_moves(s: State) -> array<u32, WORDS> { return s.left; }
    fn game_play(s: State, action: u32) -> State {
      var left = s.left;
      let before = action_count(left);
      let lowest = take_action(&left);
      if lowest != action || action_count(left) + 1u != before { return State(); }
      return State(left);
    }`;
  const start = Uint32Array.of(0, 2 ** 31, 0, 0, 5, 2 ** 31);
  const game = { shader: { name: "wide.wgsl", code }, start };
  const counts = async (opening: number[]) =>
    (await perftByMove(gpu, game, { opening, depth: 2 })).moves.map(Object.values);
  assertEquals(await counts([]), [[63, 3], [128, 1], [130, 1], [191, 1]]);
  assertEquals(await counts([63]), [[128, 2], [130, 1], [191, 1]]);
  assertEquals(await counts([63, 128, 130]), [[191, 1]]);
});
