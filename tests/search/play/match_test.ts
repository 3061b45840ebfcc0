import { assertEquals } from "@std/assert";
import { Forest, Search } from "../../../mod.ts";
import { scoreInterval } from "../../../src/search/play/elo.ts";
import { playMatch } from "../../../src/search/play/match.ts";
import type { Player } from "../../../src/search/play/player.ts";
import { refereeGames } from "../../../src/search/play/referee.ts";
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
