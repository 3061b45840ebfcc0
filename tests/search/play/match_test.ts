import { assert, assertEquals } from "@std/assert";
import { Forest, GAME_2048, Search } from "../../../mod.ts";
import { scoreInterval } from "../../../src/search/play/elo.ts";
import { playMatch } from "../../../src/search/play/match.ts";
import { drawOpenings } from "../../../src/search/play/openings.ts";
import type { Player } from "../../../src/search/play/player.ts";
import { refereeGames } from "../../../src/search/play/referee.ts";
import { replay } from "../../../src/search/play/replay.ts";
import { forestPlayer, searchPlayer } from "../../../src/search/play/searchers.ts";
import { standings } from "../../../src/search/play/standings.ts";
import { testGpu } from "../../support/gpu.ts";
import STONES from "../../workloads/fixtures/stones.ts";

/** It always plays `action`. The last action says whose turn it is, and a sum of 6 ends the game. */
function counter(action: number): Player {
  let games: number[][] = [];
  return {
    reset: (count) => Promise.resolve(void (games = Array.from({ length: count }, () => []))),
    positions: () =>
      Promise.resolve(
        games.map((game) =>
          game.reduce((sum, each) => sum + each, 0) >= 6
            ? { player: null, results: [1, 0, 0] }
            : { player: (game.at(-1) ?? 0) % 3 }
        ),
      ),
    choose: () => Promise.resolve(games.map(() => action)),
    advance: (actions) =>
      Promise.resolve(actions.forEach((each, game) => each !== null && games[game].push(each))),
  };
}

Deno.test("games at once keep their own turns, openings and ends, and an endless one is cut off", async () => {
  const seats = [counter(0), counter(2), counter(4)];
  const games = await refereeGames(seats, [[1], [2, 2], [0]], { maxMoves: 4 });
  assertEquals(games, [
    { actions: [1, 2, 4], results: [1, 0, 0] },
    { actions: [2, 2, 4], results: [1, 0, 0] },
    { actions: [0, 0, 0, 0], results: [1 / 3, 1 / 3, 1 / 3], cutOff: true },
  ]);
});

Deno.test("a search plays a forest, and two forests play many games at once", async () => {
  const gpu = await testGpu();
  const start = new Uint32Array(1);
  const options = { roots: 2, simulations: 200, policy: "puct", temperature: 0 } as const;
  using search = await Search.create(gpu, STONES, { maxNodes: 50_000 });
  using first = await Forest.create(gpu, STONES, options);
  using second = await Forest.create(gpu, STONES, options);
  const think = async () => (await search.run({ simulations: 1000 })).moves[0].action;
  const rivals = [
    [searchPlayer(search, { start, random: () => 0, think }), 1],
    [forestPlayer(second, start), 2],
  ] as const;
  for (const [rival, atOnce] of rivals) {
    const players = [forestPlayer(first, start), rival];
    const games = await Array.fromAsync(playMatch(players, [[1], [2]].values(), { atOnce }));
    // Four stones are lost for the side to move, and three are won.
    assertEquals(
      games.map(({ opening, firstSeat, points }) => [opening[0], firstSeat, points]).sort(),
      [[1, 0, 1], [1, 1, 0], [2, 0, 0], [2, 1, 1]],
    );
    const { wins, losses, scoreInterval: interval } = standings(games);
    assertEquals([wins, losses, interval], [2, 2, scoreInterval([[1, 0], [0, 1]])]);
  }
});

/** Each seat moves once, and its action in tenths is its result. */
function bidder(action: number, seats: number): Player {
  let played: number[] = [];
  return {
    reset: () => Promise.resolve(void (played = [])),
    positions: () =>
      Promise.resolve([
        played.length < seats
          ? { player: played.length }
          : { player: null, results: played.map((each) => each / 10) },
      ]),
    choose: () => Promise.resolve([action]),
    advance: ([each]) => Promise.resolve(void played.push(each!)),
  };
}

Deno.test("the first player takes each seat in turn, and with one seat each plays alone", async () => {
  const play = (seats: number, opening: number[]) =>
    Array.fromAsync(playMatch([bidder(5, seats), bidder(2, seats)], [opening].values(), { seats }));
  const three = await play(3, [5]);
  assertEquals(three.map(({ actions, points }) => [actions, points]), [
    [[5, 2, 2], 1],
    [[5, 5, 2], 0.75],
    [[5, 2, 5], 0.75],
  ]);
  const { wins, score, meanResults } = standings(three);
  assertEquals([wins, score, meanResults![0], meanResults![1].toFixed(3)], [
    3,
    2.5 / 3,
    0.5,
    "0.300",
  ]);

  const alone = await play(1, []);
  assertEquals(alone.map((game) => [game.actions, game.secondGame?.actions]), [[[5], [2]]]);
  assertEquals([standings(alone).score, standings(alone).meanResults], [1, [0.5, 0.2]]);
});

Deno.test("openings differ while they can, and are shortened where they would end the game", async () => {
  using forest = await Forest.create(await testGpu(), STONES, { roots: 16 });
  const { start } = forest;
  const drawn = await drawOpenings(forest, start, { count: 4, atOnce: 16, moves: 1 });
  assertEquals([drawn.slice(0, 3).sort(), drawn[3]], [[[1], [2], [3]], drawn[0]]);
  const long = await drawOpenings(forest, start, { count: 4, atOnce: 16, moves: 8 });
  assertEquals(long, Array(4).fill([1, 1, 1, 1]));

  // Lists of different lengths keep their own sides, though the forest renames them at each reset.
  const lists = [[1], [1, 1], [3, 2], [1, 1, 3], [1, 1, 1], [3, 3]];
  const found = await replay(forest, lists, { game: STONES, atOnce: 5 });
  assertEquals(found.map(({ position, error }) => error ?? position.results ?? position.player), [
    1,
    0,
    [0, 1],
    [1, 0],
    1,
    "action 3 is not legal after 1 actions; the legal ones are 1, 2",
  ]);
});

Deno.test("a forest searches once for each move of a player, and never for chance", async () => {
  using forest = await Forest.create(await testGpu(), GAME_2048, { roots: 2, simulations: 4 });
  const { start } = forest;
  const play = (seed: number) =>
    refereeGames([forestPlayer(forest, start, { seed })], [[], []], { maxMoves: 2 });
  const [once, again, other] = [await play(1), await play(1), await play(2)];
  assertEquals(once, again);
  assert(`${once[0].actions}` !== `${other[0].actions}`);
  assertEquals(forest.statistics.evaluations, 0);
  await refereeGames([forestPlayer(forest, start)], [[], []], { maxMoves: 6 });
  assertEquals(forest.statistics.simulations, 2 * 2 * 4);
});
