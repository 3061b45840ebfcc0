import { assert, assertEquals, assertRejects } from "@std/assert";
import { InputError } from "../../mod.ts";
import { Bot } from "../../src/learning/bot.ts";
import { Network } from "../../src/learning/network/network.ts";
import { PLAYABLE_OTHELLO } from "../../src/workloads/playable_othello.ts";
import { playHuman } from "../../tasks/bot/human_game.ts";
import { WAGER } from "../search/batch/self_play.ts";
import { testGpu } from "../support/gpu.ts";
import STONES from "../workloads/fixtures/stones.ts";

Deno.test("a bot keeps its tree while the actions go on, and starts again when they do not", async () => {
  const gpu = await testGpu();
  using network = await Network.create(gpu, STONES);
  using bot = await Bot.create(gpu, STONES, { model: await network.save(), simulations: 64 });
  const [first, next, other] = await Promise.all([[], [1], [2]].map((each) => bot.choose(each)));
  assertEquals([first.action, first.kept, other.action, other.kept], [1, 0, 3, 0]);
  assert(next.kept! > 0);
  const over = await bot.choose([2, 3]);
  assertEquals([over.action, over.results], [null, [0, 1]]);

  for (
    const [actions, message] of [
      [[3, 3], "action 3 is not legal after 1 actions; the legal ones are 1, 2"],
      [[2, 3, 1], "after 2 actions; the game is over"],
      [[1.5], "actions[0] must be a whole number"],
    ] as const
  ) await assertRejects(() => bot.position(actions), InputError, message);
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error("enough"));
  await assertRejects(
    () => bot.choose([], { signal: controller.signal, onProgress }),
    Error,
    "enough",
  );
  assertEquals((await bot.choose([])).action, 1);

  await assertRejects(() => Bot.create(gpu, STONES, { simulations: 0 }), InputError, "simulations");
  await assertRejects(() => Bot.create(gpu, STONES, { model: new Uint8Array(3) }), InputError);
});

Deno.test("a bot throws chance anew each time, and plays the seats that a person leaves", async () => {
  using bot = await Bot.create(await testGpu(), WAGER, { simulations: 64, seed: 1 });
  let sixes = 0;
  for (let i = 0; i < 600; i++) sixes += (await bot.choose([])).action!;
  assert(sixes > 70 && sixes < 130, `${sixes} sixes in 600 throws`);

  async function play(seat: number | null, typed: string[]) {
    const [actions, said]: [number[], string[]] = [[], []];
    const ask = () => Promise.resolve(typed.shift());
    await playHuman(actions, { game: WAGER, bot, seat, ask, say: (text) => said.push(text) });
    return { actions, text: said.join("\n") };
  }
  const watched = await play(0, []);
  assertEquals([watched.actions.length, watched.actions[1]], [4, 150]);
  assert(
    /Chance gives[^]*as player 2, plays 150[^]*for player 2\.$/.test(watched.text),
    watched.text,
  );
  const played = await play(2, ["undo", "7", "hnit", "hint", " 0 "]);
  assertEquals(played.actions[1], 0);
  const expected = /no move of yours[^]*not a legal action[^]*mean "hint"[^]*Visits[^]*You lose/;
  assert(expected.test(played.text), played.text);
});

Deno.test("Othello's colours follow the ply, which a pass does not upset", () => {
  const state = new Uint8Array(BigUint64Array.of(1n, 6n).buffer);
  const topRow = (ply?: number) => PLAYABLE_OTHELLO.draw!(state, ply).split("\n")[1].slice(3, 10);
  assertEquals([topRow(), topRow(3), topRow(4)], ["O  X  X", "O  X  X", "X  O  O"]);
});
