import { assertEquals, assertMatch } from "@std/assert";
import { PASS, type Side, START } from "../../src/othello/board.ts";
import { Game } from "../../src/othello/game.ts";
import { transcript } from "../../src/othello/notation.ts";
import { playHuman } from "../../tasks/othello/human_game.ts";
import { BEFORE_PASS, squares, WHITE_REPLY, WIPEOUT } from "./samples.ts";
import { standInEngine } from "./stand_in_engine.ts";

async function sit(moves: number[], human: Side, typed: string[]) {
  const game = new Game(START, moves);
  const said: string[] = [];
  const ask = () => Promise.resolve(typed.shift());
  await playHuman(game, {
    engine: standInEngine().engine,
    human,
    timeMs: 1,
    ask,
    say: (text) => said.push(text),
  });
  return { moves: game.moves, said: said.join("\n") };
}

Deno.test("a person can mistype, ask for a hint and take a turn back", async () => {
  const typed = ["undo", "a1", "pass", "hnt", "", "hint", "c4", "undo", " F5 ", "quit", "c3"];
  const { moves, said } = await sit([], "X", typed);
  assertEquals(transcript(moves), "f5f4");
  assertMatch(
    said,
    /no move of yours.*a1 is illegal.*pass is illegal.*mean "hint".*Line: d3.*Kiln plays f4/s,
  );
});

Deno.test("forced passes are made, and undo steps over them", async () => {
  const before = squares(BEFORE_PASS);
  const { moves, said } = await sit(before, "O", []);
  assertEquals([moves, said.split("\n")[0]], [[...before, PASS], "Black must pass."]);
  const undone = await sit([...before, PASS, ...squares(WHITE_REPLY)], "X", ["undo"]);
  assertEquals(undone.moves, before.slice(0, -2));
});

Deno.test("the end of the game is announced", async () => {
  const { said } = await sit(squares(WIPEOUT).slice(0, -1), "X", ["c5"]);
  assertMatch(said, /Game over, 13-0: Black wins by 64/);
});
