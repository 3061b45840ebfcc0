import { assertEquals } from "@std/assert";
import { formatOf } from "../../web/game/kept.ts";
import { FORMAT } from "../../web/othello/kept.ts";
import { type Format, MOST_GAMES, Shelf } from "../../web/shared/shelf.ts";

function storage(key = "", text?: string) {
  const items = new Map(text ? [[key, text]] : []);
  return {
    getItem: (name: string) => items.get(name) ?? null,
    setItem: (name: string, value: string) => void items.set(name, value),
  };
}

function tab<Game, Settings>(format: Format<Game, Settings>, shared = storage(), own = storage()) {
  return new Shelf(format, { tab: () => own, shared: () => shared });
}

const game = (name: string | number) => ({ link: `#othello?v=1&black=${name}` });

Deno.test("two tabs keep each other's games, and each reloads to its own", () => {
  const [shared, own] = [storage(), storage()];
  const [first, second] = [tab(FORMAT, shared, own), tab(FORMAT, shared)];
  first.update(game("a"));
  second.update(game("b"));
  first.update(game("aa"));
  second.update(game("bb"));
  const [reloaded, later] = [tab(FORMAT, shared, own), tab(FORMAT, shared)];
  assertEquals([reloaded.current, later.current], [game("aa"), game("bb")]);
  assertEquals(later.games, [game("bb"), game("aa")]);
});

Deno.test("going round a full list loses no game, and a new one drops only the oldest", () => {
  const shared = storage();
  const games = Array.from({ length: MOST_GAMES }, (_, index) => game(index));
  for (const each of games.toReversed()) tab(FORMAT, shared).add(each);
  for (const expected of [...games.slice(1), games[0]]) {
    const shelf = tab(FORMAT, shared);
    shelf.take(shelf.previous!);
    assertEquals([shelf.current, shelf.games], [expected, games]);
  }
  const shelf = tab(FORMAT, shared);
  shelf.take(games.at(-1)!);
  shelf.add(game("new"));
  assertEquals(shelf.games, [game("new"), games.at(-1)!, ...games.slice(0, -2)]);
});

Deno.test("Othello's games of version 1 open whole, with those that only the tab still had", () => {
  const shared = storage(
    "kiln.othello",
    '{"version":1,"level":4,"moveMs":1000,"games":[{"link":"#othello"},{"link":"#othello?v=1&line=c4"}]}',
  );
  const own = storage(
    "kiln.othello",
    '{"version":1,"level":1,"moveMs":50,"games":[{"link":"#othello?v=1&line=f5","side":"O"},{"link":"#othello?v=1&line=e6"}]}',
  );
  for (const shelf of [tab(FORMAT, shared, own), tab(FORMAT, shared, own)]) {
    const current = { link: "#othello?v=1&line=f5", side: "O" as const };
    assertEquals([shelf.settings, shelf.current], [{ level: 1, moveMs: 50 }, current]);
    assertEquals(shelf.games, [{ link: "#othello?v=1&line=c4" }, current, {
      link: "#othello?v=1&line=e6",
    }]);
  }
  assertEquals(JSON.parse(shared.getItem("kiln.othello")!).version, 2);
});

Deno.test("a site's game of version 1 opens whole, but not under other rules", () => {
  const shared = storage(
    "kiln.game /pig/",
    '{"version":1,"rules":"0123456789ab","seat":1,"simulations":256,"moves":[{"action":0,"by":0},{"action":5,"by":"chance"}]}',
  );
  const shelf = tab(formatOf("/pig/", "0123456789ab"), shared);
  assertEquals([shelf.settings.simulations, shelf.current], [256, {
    seat: 1,
    moves: [{ action: 0, by: 0 }, { action: 5, by: "chance" }],
  }]);
  assertEquals(tab(formatOf("/pig/", "other"), shared).current.moves, []);
});

Deno.test("the shelf works with storage that is damaged or forbidden", () => {
  const forbidden = (): never => {
    throw new DOMException("denied", "SecurityError");
  };
  const damaged = ["{", "null", '{"version":1}', '{"version":2,"settings":{"level":9}}'];
  const shelves = damaged.map((text) => tab(FORMAT, storage(FORMAT.key, text)));
  for (const shelf of [...shelves, new Shelf(FORMAT, { tab: forbidden, shared: forbidden })]) {
    shelf.update(game("a"));
    shelf.add(game("b"));
    assertEquals([shelf.settings, shelf.previous], [FORMAT.fresh.settings, game("a")]);
  }
});
