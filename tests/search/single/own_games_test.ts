import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { type Game, GameError, Graph, InputError, perft, Search } from "../../../mod.ts";
import { kernelTest, longKernelTest, testGpu } from "../../support/gpu.ts";

const gpu = await testGpu();
const SMALL = { maxNodes: 5000 };

const PARTS = {
  state: "struct State { at: u32 }",
  moves: "vec4u { return vec4u(select(0u, 3u, s.at < 40u), 0u, 0u, 0u); }",
  play: "State { return State(s.at + 1u); }",
  outcome: "f32 { return 0.5; }",
  evaluate: "f32 { return 0.5; }",
  prior: "f32 { return 0.0; }",
  more: "",
};

function own(parts: Partial<typeof PARTS>, fields: Partial<Game> = {}): Game {
  const { state, moves, play, outcome, evaluate, prior, more } = { ...PARTS, ...parts };
  const code = `${state}
    fn game_moves(s: State) -> ${moves}
    fn game_play(s: State, action: u32) -> ${play}
    fn game_outcome(s: State) -> ${outcome}
    fn game_evaluate(s: State, seed: u32) -> ${evaluate}
    ${prior && `fn game_prior(s: State, action: u32) -> ${prior}`}
    ${more}`;
  return { shader: { name: "own.wgsl", code }, ...fields };
}

async function searched(game: Game, simulations = 1e7, state?: Uint32Array) {
  using search = await Search.create(gpu, game, { ...SMALL, state });
  return await search.run({ simulations });
}

const refused = (game: Game, text: string) =>
  assertRejects(() => searched(game, 100_000), GameError, text);

kernelTest("a small win that is proven first does not hide a larger one", async () => {
  const { moves, value, reason } = await searched(own({
    moves:
      "vec4u { return vec4u(select(select(1u, 3u, s.at == 0u), 0u, s.at % 97u == 3u), 0u, 0u, 0u); }",
    play: "State { return State(select(s.at + 1u, 100u, s.at == 0u && action == 0u)); }",
    outcome: "f32 { return select(0.0, 0.4, s.at == 100u); }",
  }));
  assertEquals([reason, value], ["proven", 1]);
  assertEquals(moves.map(({ action, bounds }) => [action, ...bounds]), [[1, 1, 1], [0, 0.6, 0.6]]);
});

const LINE = own({
  moves: "vec4u { return vec4u(min(s.at, 1u), 0u, 0u, 0u); }",
  play: "State { return State(s.at - 1u); }",
  outcome: "f32 { return 0.0; }",
});

async function assertProvesLine(search: Search, plies: number) {
  const { value, reason, cutPaths, principalLine } = await search.run({ simulations: 1e8 });
  assertEquals([value, reason, cutPaths, principalLine.length], [plies % 2, "proven", 0, plies]);
}

kernelTest("wins after 101 and 201 forced plies are proven", async () => {
  using search = await Search.create(gpu, LINE, { ...SMALL, audit: true });
  for (const plies of [101, 201]) {
    await search.reset(Uint32Array.of(plies));
    await assertProvesLine(search, plies);
  }
});

longKernelTest("a line of 1,025 plies is said to be cut, and one of 1,024 is proven", async () => {
  using search = await Search.create(gpu, LINE, {
    ...SMALL,
    state: Uint32Array.of(1025),
    audit: true,
  });
  const controller = new AbortController();
  const onProgress = ({ cutPaths }: { cutPaths: number }) => cutPaths && controller.abort();
  const { proven, cutPaths } = await search.run({ signal: controller.signal, onProgress });
  assert(!proven && cutPaths > 0);
  await search.advance(0);
  await assertProvesLine(search, 1024);
});

/** WGSL that makes `n` equal `turns`, in a loop that no compiler can shorten. */
const spin = (turns: number) =>
  `var n = 0u; for (var i = 0u; i < ${turns}u + (s.at >> 31u); i++) { n += 1u + (n >> 31u); }`;

kernelTest("a long loop gives the right answer, or an error that names its function", async () => {
  const longPlay = own({
    moves: "vec4u { return vec4u(u32(s.at < 101u), 0u, 0u, 0u); }",
    play: `State { ${spin(2000)} return State(s.at + n / 2000u); }`,
    outcome: "f32 { return 0.0; }",
  });
  const longEvaluation = own({
    evaluate: `f32 { ${
      spin(100_000)
    } return 0.5 + select(0.4, -0.4, s.at % 2u == 1u) * f32(n) / 1e5; }`,
  });
  const longPrior = own({
    prior: `f32 { ${spin(40_000)} return f32(n * action) / 1e3 - 30.0 * f32(action); }`,
  });
  const longMoves = own({
    moves: `vec4u { ${spin(40_000)} return vec4u(n / 20000u + 1u, 0u, 0u, 0u); }`,
  });
  const cases = [
    ["game_play", async () => (await searched(longPlay)).value, 1],
    ["game_evaluate", async () => (await searched(longEvaluation, 300)).value, 0.9],
    ["game_prior", async () => (await searched(longPrior, 300)).moves[0].action, 1],
    ["game_moves", () => perft(gpu, longMoves, { depth: 3 }), 8],
  ] as const;
  for (const [name, find, right] of cases) {
    const found = await find().catch((error) => error);
    if (found instanceof GameError) assertMatch(found.message, new RegExp(`${name}.* loop limit`));
    else assertAlmostEquals(found, right, 0.01);
  }
});

kernelTest("the size of a state is measured, and a stated one must agree", async () => {
  const parts = {
    state: "const N = 2 + 5; struct State { at: u32, more: array<u32, N> }",
    play: "State { return State(s.at + 1u, s.more); }",
  };
  const wrong = own(parts, { stateBytes: 4 });
  await refused(wrong, "stateBytes is 4, but State has 32 bytes");
  await assertRejects(() => perft(gpu, wrong, { depth: 1 }), GameError, "State has 32 bytes");
  const short = { state: Uint32Array.of(0), depth: 1 };
  await assertRejects(() => perft(gpu, own(parts), short), InputError, "32 bytes, found 4");
  // The padding at a struct's end may be left out.
  const padded = own({
    state: "struct State { more: vec4u, at: u32 }",
    play: "State { return State(s.more, s.at + 1u); }",
  }, { stateBytes: 20 });
  assertEquals(await perft(gpu, padded, { state: Uint32Array.of(0, 0, 0, 0, 37), depth: 5 }), 8);
});

kernelTest(
  "a value out of range is an error that names it, until the search is reset",
  async () => {
    const game = own({
      state: "struct State { at: u32, outcome: f32, estimate: f32, prior: f32 }",
      play: "State { return State(s.at + 13u, s.outcome, s.estimate, s.prior); }",
      outcome: "f32 { return s.outcome; }",
      evaluate: "f32 { return s.estimate; }",
      prior: "f32 { return s.prior; }",
    });
    using search = await Search.create(gpu, game, { ...SMALL, audit: true });
    for (
      const [values, text] of [
        [[-1, 0.5, 0], "game_outcome returned -1, but a result must be from 0"],
        [[NaN, 0.5, 0], "game_outcome returned NaN"],
        [[0, 1.5, 0], "game_evaluate returned 1.5"],
        [[0, Infinity, 0], "game_evaluate returned Infinity"],
        [[0, NaN, 0], "game_evaluate returned NaN"],
        [[0, 0.5, NaN], "game_prior returned NaN for action 0"],
      ] as const
    ) {
      await search.reset(Float32Array.of(0, ...values));
      await assertRejects(() => search.run({ simulations: 1e6 }), GameError, text);
      await assertRejects(() => search.run({ simulations: 1 }), GameError, text);
    }
    await search.reset(Float32Array.of(0, 1.00001, 0.5, -Infinity));
    assertEquals((await search.run({ simulations: 1e6 })).bounds, [1, 1]);
  },
);

kernelTest("players and probabilities are checked, and chance's means follow them", async () => {
  const game = own({
    state: "struct State { at: u32, player: u32, odds: vec2f }",
    moves: "vec4u { return vec4u(3u, 0u, 0u, 0u); }",
    play: "State { return State(select(s.at, 1u + action, s.at == 0u), s.player, s.odds); }",
    outcome: "vec2f { return vec2f(); }",
    evaluate: "vec2f { return vec2f(f32(s.at == 2u), s.odds.x - 0.25); }",
    more: `fn game_player(s: State) -> u32 { return select(s.player, 1u, s.at > 0u); }
      fn game_probability(s: State, action: u32) -> f32 { return s.odds[action]; }`,
  }, { players: 2 });
  const state = (player: number, ...odds: number[]) =>
    Uint32Array.of(0, player, ...new Uint32Array(Float32Array.from(odds).buffer));
  using search = await Search.create(gpu, game, { ...SMALL, state: state(4, 0.7, 0.3) });
  const { player, probabilities } = await search.position();
  assertEquals([player, probabilities], ["chance", [0.7, 0.3]]);
  const { value, moves } = await search.run({ simulations: 20_000 });
  assertAlmostEquals(value, 0.3, 0.005);
  assertAlmostEquals(moves[0].visits, 14_000, 60);
  for (
    const [bad, text] of [
      [state(2, 0.5, 0.5), "game_player returned 2, but must be from 0 to 1 or CHANCE"],
      [state(4, 0.5, 0.4), "must add up to 1 over the legal actions, found 0.9"],
      [state(4, 1.2, -0.2), "game_probability returned 1.2 for action 0"],
      [state(0, 0, 1), "game_evaluate returned -0.25 for player 1"],
    ] as const
  ) {
    await search.reset(bad);
    await assertRejects(() => search.run({ simulations: 1000 }), GameError, text);
  }
});

kernelTest("a game that is declared wrongly is told what to write", async () => {
  const player = "fn game_player(s: State) -> u32 { return 0u; }";
  const buffers = [..."abc"].map((name) => `var<storage> ${name}: u32;`).join("\n");
  const pair = { outcome: "vec2f { return vec2f(); }", evaluate: "vec2f { return vec2f(); }" };
  for (
    const [game, text] of [
      [own({ prior: "" }), 'must declare "fn game_prior(state: State, action: u32) -> f32"'],
      [own({ state: "struct Board { at: u32 }" }), 'must declare "struct State"'],
      [
        own({ state: "struct In { b: bool } struct State { at: u32, i: In }" }),
        "cannot hold a bool",
      ],
      [own({ moves: "u32 { return 1u; }" }), "game_moves takes (State) and returns u32"],
      [own(pair), 'give the game "players"'],
      [own(pair, { players: 3 }), '-> vec3f", since the game has "players: 3"'],
      [own(pair, { players: 2 }), "fn game_player(state: State) -> u32"],
      [own({ more: player }), 'game_player counts only in a game that has "players"'],
      [own({}, { players: 1, valuePerLogit: 1 }), "valuePerLogit needs two sides"],
      [own({ more: buffers }), "storage buffers for a game is 2, found 3"],
      [own({ moves: "array<u32, 33> { return array<u32, 33>(); }" }), "is 1024, found 1056"],
      [
        own({
          state: "struct State { at: u32, more: array<u32, 256> }",
          play: "State { return s; }",
        }),
        "bytes in State is 1024, found 1028",
      ],
      [{} as Game, "a game needs"],
    ] as const
  ) await refused(game, text);
  await assertRejects(() => searched(own({}, { players: 5 })), InputError, "from 1 to 4");
});

kernelTest("a game may use the names that the kernels use", async () => {
  const game = own({
    state: `alias Actions = vec4<u32>;
      const PLAYERS = 7u;
      struct Walk { count: u32 }
      struct State { at: u32, record: Walk }
      fn count(walk: Walk) -> u32 { return walk.count; }
      fn record(at: u32) -> Walk { return Walk(at); }
      fn game_player(s: State) -> u32 { return s.at % 2u; }`,
    moves: "Actions { return Actions(select(0u, 3u, count(s.record) < PLAYERS), 0u, 0u, 0u); }",
    play: "State { return State(game_player(s), record(s.record.count + 1u)); }",
    outcome: "f32 { return 0.25; }",
  });
  assertEquals((await searched(game)).bounds, [0.75, 0.75]);
  assertEquals(await perft(gpu, game, { depth: 9 }), 128);
});

kernelTest(
  "a game may have two buffers, under the kernels' names",
  async () => {
    using memory = await Graph.capture(gpu, (recorder) => ({
      position: recorder.allocate(Uint32Array.of(3)),
      states: recorder.allocate(Float32Array.of(0.125, 0.25, 0.75)),
    }));
    const game = own({
      state: `struct State { at: u32, picks: array<u32, 3> }
      var<storage> position: u32;
      var<storage> states: array<f32>;`,
      moves: "vec4u { return vec4u(select(0u, 3u, s.at < 2u), 0u, 0u, 0u); }",
      play:
        "State { var next = s; next.at++; next.picks[position - next.at] = action; return next; }",
      outcome: "f32 { return states[s.picks[1] + s.picks[2]]; }",
    }, { players: 1, bindings: memory.ports });
    const { value, principalLine } = await searched(game);
    assertEquals([value, principalLine], [0.75, [1, 1]]);
  },
);

kernelTest("all of 1,024 actions are searched, and the pool must hold them", async () => {
  const game = own({
    moves: `array<u32, 32> {
      var moves: array<u32, 32>;
      for (var i = 0u; i < 32u && s.at < 2048u; i++) { moves[i] = 0xffffffffu; }
      return moves;
    }`,
    play: "State { return State(select(1024u + action, 2048u + s.at, s.at > 0u)); }",
    outcome: "f32 { return f32(s.at == 4095u); }",
    evaluate: "f32 { return f32(s.at != 2047u); }",
  });
  assertEquals(await perft(gpu, game, { depth: 2 }), 1024 ** 2);
  await assertRejects(() => Search.create(gpu, game, { maxNodes: 2047 }), InputError, "from 2048");
  using search = await Search.create(gpu, game, { maxNodes: 20_000, audit: true });
  const { moves, reason } = await search.run({ simulations: 1e6 });
  assertEquals([moves.length, moves[0].action, moves[0].value, reason], [1024, 1023, 1, "proven"]);
  await search.advance(1023);
  await search.advance(1000);
  const { player, results } = await search.position();
  assertEquals([player, results], [null, [1, 0]]);
});
