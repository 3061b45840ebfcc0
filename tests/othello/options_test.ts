import { assertEquals, assertRejects } from "@std/assert";
import {
  balancedOpening,
  Forest,
  InputError,
  legalMoves,
  OTHELLO,
  OthelloEngine,
  packPosition,
  perft,
  play,
  reviewGame,
  Search,
  START,
} from "../../mod.ts";
import { kernelTest, testGpu } from "../support/gpu.ts";

const gpu = await testGpu();

kernelTest("OTHELLO starts from the usual position in perft, Search and Forest", async () => {
  assertEquals(await perft(gpu, OTHELLO, { depth: 6 }), 8200);
  assertEquals(await perft(gpu, OTHELLO, { state: packPosition(play(START, 37)), depth: 2 }), 14);
  using search = await Search.create(gpu, OTHELLO, { maxNodes: 1000 });
  assertEquals((await search.position()).actions, legalMoves(START));
  using forest = await Forest.create(gpu, OTHELLO, { roots: 1, simulations: 4 });
  await forest.reset([OTHELLO.start!]);
  assertEquals((await forest.search())[0].actions, legalMoves(START));
});

kernelTest("Othello's calls refuse a misspelt option, and take null as left out", async () => {
  const refuses = (
    call: (options: never) => Promise<unknown>,
    options: object | null,
    text: string,
  ) => assertRejects(() => call(options as never), InputError, text);
  const create = (options: never) => OthelloEngine.create(gpu, options);
  await refuses(create, { evaluater: "rollout" }, 'mean "evaluator"');
  await refuses(create, { evaluator: "rolout" }, 'mean "rollout"');
  await refuses(create, { solver: "no" }, "true or false");

  using engine = await OthelloEngine.create(gpu, {
    evaluator: "rollout",
    weights: null!,
    maxNodes: 1000,
  });
  const analyze = (options: never) => engine.analyze(START, options);
  await refuses(analyze, { timeMs: 1, allMove: true }, 'mean "allMoves"');
  await refuses(analyze, null, "needs simulations");
  const review = (options: never) =>
    reviewGame(engine, { number: 1, start: START, moves: [] }, options);
  await refuses(review, { timeMS: 1 }, 'mean "timeMs"');
  await refuses((options) => balancedOpening(engine, options), { sead: 1 }, 'mean "seed"');

  const stop = new AbortController();
  const seen: number[] = [];
  const opening = await balancedOpening(engine, {
    seed: null!,
    signal: stop.signal,
    onProgress: ({ tries }) => (seen.push(tries), stop.abort()),
  });
  assertEquals([opening, seen], [undefined, [1]]);
});
