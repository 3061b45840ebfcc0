import { assert, assertEquals, assertRejects } from "@std/assert";
import PIG from "../../examples/pig.ts";
import * as kiln from "../../mod.ts";
import { readCheckpoint } from "../../src/learning/checkpoint.ts";
import { Examiner } from "../../src/learning/examiner.ts";
import { LossCurve } from "../../src/learning/history.ts";
import { encodingOf } from "../../src/learning/network/encoding.ts";
import { settingsOf } from "../../src/learning/options.ts";
import { checkedImages } from "../../src/learning/training/symmetries.ts";
import { testGpu, watchAllocations } from "../support/gpu.ts";
import { assertSurvivesMutation } from "../support/mutate.ts";
import { readProjectBytes } from "../support/platform.ts";
import { CALLING, NOUGHTS } from "./games.ts";
import * as twin from "./twin.ts";

const { GameError, InputError } = kiln;
const SMALL = { width: 8, games: 64, batch: 64, reuse: 2, simulations: 4, testGames: 6 };

/** The minutes are too many to end, or to bring a test, so the count of moves alone decides. */
async function learnFor(moves: number, game: kiln.Game, options: kiln.LearnOptions) {
  const controller = new AbortController();
  const onProgress = () => void (--moves === 0 && controller.abort());
  const { signal } = controller;
  return await kiln.learn(await testGpu(), game, {
    ...SMALL,
    minutes: 1e5,
    signal,
    onProgress,
    ...options,
  });
}

Deno.test("three players with a coin learn their moves and each other's values, across a checkpoint", async () => {
  const gpu = await testGpu();
  const first = await learnFor(60, CALLING, { learningRate: 0.02 });
  using watch = watchAllocations(gpu);
  const second = await learnFor(120, CALLING, { learningRate: 0.01, checkpoint: first.checkpoint });
  assertEquals(watch.liveBytes(), 0);
  assert(second.steps > first.steps && second.moves >= 180 * 64 && second.seconds > first.seconds);
  assertEquals(second.model, first.model, "no test has been passed");

  const encoding = await encodingOf(gpu, CALLING);
  const { parameters, best, untrained } = readCheckpoint(second.checkpoint, encoding);
  for (const [coin, player] of [[1, 0], [2, 0], [1, 1], [2, 2]]) {
    const heads = twin.forward(parameters, twin.inputsFor(encoding.inputs, [coin, player])).at(-1)!;
    assert(twin.softmax(heads.slice(4), [true, true])[coin - 1] > 0.9, `${heads}`);
    [0, 1, 2].forEach((after) => {
      const value = [0.9, 0.7, 0.5][(player + after) % 3];
      assert(Math.abs(twin.sigmoid(heads[after]) - value) < 0.07, `${heads.map(twin.sigmoid)}`);
    });
  }

  // One that always calls wrong, and has no simulations to find that out, does not displace it.
  const settings = settingsOf({ ...SMALL, simulations: 1, testGames: 30 }, {
    profile: gpu.profile,
    encoding,
    weights: best,
  });
  using examiner = await Examiner.create({ gpu, encoding, settings, signal: undefined }, {
    best,
    untrained,
  });
  const heads = parameters.at(-1)!;
  const contrary = parameters.with(-1, {
    weight: heads.weight.map((each) => -each),
    bias: heads.bias.map((each) => -each),
  });
  const [good, bad] = [await examiner.test(parameters, 0), await examiner.test(contrary, 1)];
  assertEquals([good!.kept, bad!.kept, examiner.best], [true, false, parameters]);
  assert(good!.evaluator.score > 0.5 && bad!.best.score < 0.3);
});

Deno.test("a run ends with a test, is not run twice, and goes on with more minutes", async () => {
  const gpu = await testGpu();
  const solitaire = { ...kiln.GAME_2048 };
  const options = { ...SMALL, minutes: 1e-4, maxMoves: 8 };
  const first = await kiln.learn(gpu, solitaire, options);
  assertEquals([first.tests.length, first.completedMinutes], [1, 1e-4]);
  assertEquals(
    await kiln.learn(gpu, solitaire, { ...options, checkpoint: first.checkpoint }),
    first,
  );
  const second = await kiln.learn(gpu, solitaire, {
    ...options,
    minutes: 2e-4,
    checkpoint: first.checkpoint,
  });
  assertEquals(second.tests.length, 2);
});

Deno.test("a stored checkpoint of version 1 goes on, but not for another game or size", async () => {
  const checkpoint = await readProjectBytes("tests/learning/fixtures/pig_checkpoint.safetensors");
  const { model, tests } = await learnFor(1, PIG, { width: undefined, checkpoint });
  assertEquals(model, await readProjectBytes("tests/learning/fixtures/pig.safetensors"));
  assert(tests.length > 0);
  await assertRejects(
    () => learnFor(1, PIG, { width: 9, checkpoint }),
    InputError,
    "a width of 4, not 9",
  );
  await assertRejects(() => learnFor(1, CALLING, { checkpoint }), InputError, "made for pig.wgsl");
  await assertRejects(
    () => learnFor(1, PIG, { checkpoint: model }),
    InputError,
    "expected a checkpoint",
  );
  const encoding = await encodingOf(await testGpu(), PIG);
  await assertSurvivesMutation(checkpoint, (bytes) => readCheckpoint(bytes, encoding), 100);
});

Deno.test("weights that diverge, or become NaN, are an error and are never saved", async () => {
  for (const [learningRate, sign] of [[1e3, "the loss is"], [1e30, "NaN"]] as const) {
    const saved: kiln.Learned[] = [];
    const onSave = (learned: kiln.Learned) => void saved.push(learned);
    await assertRejects(
      () => learnFor(200, CALLING, { learningRate, onSave }),
      kiln.DivergenceError,
      sign,
    );
    assertEquals(saved.map(({ steps }) => steps), [0]);
  }
});

Deno.test("sizes that do not go together are refused", async () => {
  for (
    const [options, message] of [
      [{ replay: 100 }, "games must be at most 50"],
      [{ replay: 2 ** 23 }, "replay must be at most 4194304"],
      [{ batch: 1, reuse: 17 }, "reuse × games must be at most 1024"],
      [{ width: 256, depth: 4, batch: 8192 }, "with a network of this size"],
      [{ minutes: 0 }, "minutes must be above 0"],
      [{ learningrate: 1 }, 'did you mean "learningRate"'],
    ] as const
  ) await assertRejects(() => learnFor(1, CALLING, options as object), InputError, message);
});

Deno.test("the shipped games' symmetries are true, and a false one is refused", async () => {
  const gpu = await testGpu();
  const count = async (game: kiln.Game) =>
    (await checkedImages(gpu, await encodingOf(gpu, game))).count;
  assertEquals([await count(kiln.CONNECT_FOUR), await count(kiln.OTHELLO)], [2, 8]);
  const withSymmetries = (symmetries: unknown) =>
    count({
      ...NOUGHTS,
      observation: { ...NOUGHTS.observation!, symmetries: symmetries as never },
    });
  const all = kiln.squareSymmetries(3).map((cells) => ({ tokens: cells, actions: cells }));
  assertEquals(await withSymmetries(all), 8);
  const shifted = [1, 2, 3, 4, 5, 6, 7, 8, 0];
  await assertRejects(
    () => withSymmetries([all[0], { ...all[1], actions: all[0].actions }]),
    GameError,
    "[1] is no symmetry",
  );
  await assertRejects(
    () => withSymmetries([{ tokens: shifted, actions: shifted }]),
    GameError,
    "[0] is no symmetry",
  );
  await assertRejects(
    () => withSymmetries([{ ...all[0], features: [1, 0] }]),
    GameError,
    "another vocabulary",
  );
  await assertRejects(
    () => withSymmetries([{ ...all[0], tokens: [0] }]),
    InputError,
    "each of 0 to 8 once",
  );
  await assertRejects(() => withSymmetries(Array(256).fill(all[0])), GameError, "may have 255");
});

// `learn` cannot try these, since chance's actions have no images.
Deno.test("each symmetry of 2048 takes a move to its image", async () => {
  const { symmetries } = kiln.GAME_2048.observation!;
  const tiles = [1, 1, 0, 2, 0, 3, 3, 2, 1, 0, 4, 0, 5, 0, 4, 1];
  const moved = (cells: number[], images: readonly number[]) =>
    images.map((_, cell) => cells[images.indexOf(cell)]);
  const stateOf = (cells: number[]) => Uint8Array.of(...cells, 0, 0, 0, 0, 2, ...Array(11).fill(0));
  using forest = await kiln.Forest.create(await testGpu(), kiln.GAME_2048, {
    roots: 8,
    evaluator: "uniform",
  });
  for (const action of [0, 1, 2, 3]) {
    await forest.reset(
      [tiles, ...symmetries!.map(({ tokens }) => moved(tiles, tokens))].map(stateOf),
    );
    await forest.advance([action, ...symmetries!.map(({ actions }) => actions[action])]);
    const [own, ...images] = (await forest.positions()).map((
      { state },
    ) => [...state.subarray(0, 16)]);
    assertEquals(images, symmetries!.map(({ tokens }) => moved(own, tokens)));
  }
});

Deno.test("the curve of losses stays short, and keeps its shape", () => {
  const curve = new LossCurve([]);
  for (let seconds = 0; seconds < 20_000; seconds += 0.5) {
    curve.add({ seconds, policy: seconds, value: 1 });
  }
  const { points } = curve;
  assert(points.length > 200 && points.length <= 400, `${points.length} points`);
  assert(
    points.every(({ seconds, policy, value }) => Math.abs(policy - seconds) < 1e-6 && value === 1),
  );
});
