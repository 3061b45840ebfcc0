import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { InputError } from "../../../src/gpu/errors.ts";
import { PASS, START } from "../../../src/othello/board.ts";
import { boardString, parseBoard, parseMove, transcript } from "../../../src/othello/notation.ts";
import { gameLine } from "../../../src/othello/records/write.ts";
import { readRecords } from "../../../src/othello/records/read.ts";
import { assertSurvivesMutation } from "../../support/mutate.ts";
import {
  BEFORE_PASS,
  gamesIn,
  ggf,
  PASS_BOARD,
  randomGame,
  squares,
  WHITE_REPLY,
  WIPEOUT,
  wthor,
} from "../samples.ts";

const GAMES = Array.from({ length: 12 }, (_, seed) => randomGame(seed));
const PASSING = [...squares(BEFORE_PASS), PASS, parseMove(WHITE_REPLY)];
const bytes = (text: string) => new TextEncoder().encode(text);

function movesIn(input: string | Uint8Array) {
  return gamesIn(input).map(({ moves }) => moves);
}

function assertFault(input: string | Uint8Array, message: RegExp, kept: number[] = []) {
  const { games, errors } = readRecords(input);
  assertEquals(errors.length, 1, errors.join("\n"));
  assertMatch(errors[0], message);
  assertEquals(games.map(({ number }) => number), kept);
}

Deno.test("the same games come out of transcripts, GGF and WTHOR", () => {
  assertEquals(GAMES.some((moves) => moves.includes(PASS)), true);
  assertEquals(movesIn(GAMES.map(transcript).join("\n")), GAMES);
  assertEquals(movesIn(GAMES.map((moves) => ggf(moves)).join("\n")), GAMES);
  assertEquals(movesIn(`2 ${ggf(GAMES[0])}${ggf(GAMES[1])}`), GAMES.slice(0, 2));
  assertEquals(movesIn(wthor(GAMES)), GAMES);
});

Deno.test("transcripts are read as people write them", () => {
  const forms = [
    "F5D6C3D3C4",
    "f5 d6\tc3, d3,c4 ",
    "F5-d6-C3-d3-C4",
    "1. f5 d6 2. c3 d3 3. c4",
    "1.f5 2.d6 3.c3 4.d3 5.c4",
    "1) f5 d6\n2) c3 d3\n3) c4",
    "f5\nd6\nc3\nd3\nc4",
    "# the Tiger\nf5d6c3d3c4 ; as played",
  ];
  for (const form of forms) assertEquals(movesIn(form), [squares("f5d6c3d3c4")], form);
  assertEquals(movesIn("1. f5d6\n2. d3c5\nc4"), ["f5d6", "d3c5", "c4"].map(squares));
  const wrapped = GAMES.map((moves) => transcript(moves).replace(/.{20}/g, "$&\n"));
  assertEquals(movesIn(wrapped.join("\n")), GAMES);
});

Deno.test("a forced pass is the same whether it is written or not", () => {
  for (const pass of ["", "pa", "PS", " pass ", "--", " -- ", "-pa-", "----"]) {
    assertEquals(movesIn(BEFORE_PASS + pass + WHITE_REPLY), [PASSING], pass);
  }
  for (const pass of ["B[PA//1.5]", "B[pass]", ""]) {
    assertEquals(movesIn(ggf(PASSING).replace("B[PA//1.5]", pass)), [PASSING]);
  }
  assertEquals(movesIn(wthor([PASSING])), [PASSING]);
  assertEquals(movesIn(`${WIPEOUT} pa pa`), [squares(WIPEOUT)]);
});

Deno.test("a written pass is refused when a move exists", () => {
  for (const text of ["f5pad6", "f5--d6", "f5 pass", ggf(squares("f5d6")).replace("d6", "PA")]) {
    assertFault(text, /move 2: pass is illegal; White can play/);
  }
  assertFault(`${BEFORE_PASS}papa`, /move 35: pass is illegal; White can play/);
});

Deno.test("boards are read alone, from OBF, in rows and before moves", () => {
  const start = parseBoard(PASS_BOARD);
  const rows = PASS_BOARD.replace(/.{8}/g, "$&\n");
  for (
    const form of [
      PASS_BOARD,
      `% a pass\n${PASS_BOARD}; G5:+18; H6:-2;`,
      rows,
      rows.replace("\n X", " X"),
    ]
  ) {
    assertEquals(readRecords(form), { games: [{ number: 1, start, moves: [] }], errors: [] });
  }
  const game = { number: 1, start, moves: [PASS, parseMove("g5")] };
  assertEquals(readRecords(gameLine(game)).games, [game]);
  assertEquals(readRecords(`${boardString(START)} X`).games[0].start, START);
  assertFault(`${PASS_BOARD}\n-${PASS_BOARD}\n${PASS_BOARD}`, /game 2 \(line 2\).*65 cells/, [
    1,
    3,
  ]);
  assertFault(PASS_BOARD.slice(2), /62 cells/);
  assertFault(PASS_BOARD.slice(0, 64), /side to move/);
});

Deno.test("a faulty game is named with its move, and the others are kept", () => {
  const faulty = /^game 2( \(line 2\))?: move 3: a1 is illegal; Black can play/;
  assertFault("f5d6\nf5d6a1\nc4", faulty, [1, 3]);
  assertFault(wthor(["f5d6", "f5d6a1", "c4"].map(squares)), faulty, [1, 3]);
  const good = ggf(squares("f5d6c3"));
  assertFault([good, good.replace("c3", "a1"), good].join("\n"), faulty, [1, 3]);
  assertFault([good, good.slice(0, -9), good].join("\n"), /game 2 .*expected a tag/, [1, 3]);
  assertFault([good, good.slice(2), good].join("\n"), /game 2 .*expected "\(;"/, [1, 3]);
  assertFault(good.replace("W[d6", "B[d6"), /move 2: it is White's turn/);
  assertFault("f5d6\na1\nc4", /game 2 \(line 2\): move 1: a1 is illegal/, [1, 3]);
  assertFault("f5d6\nc3d3\na1f4\nc5b3\nc4", /game 1 \(line 1\): move 5: a1 is illegal/, [2]);
  assertFault("e6f4e3f6\ng5d6e7f5c5\na1\nc4", /game 2 \(line 3\): move 1/, [1, 3]);
  assertFault("f5d6i9", /move 3: expected a square .* found "i9"/);
  assertFault("f5d6c33", /move 3: expected a square/);
  assertFault(`${WIPEOUT}a1`, /move 10: a1 is illegal; the game is over/);
  assertFault(wthor(GAMES.slice(0, 3)).slice(0, -5), /game 3: the header counts 3 games/, [1, 2]);
  assertFault(
    wthor([squares("f5d6")]).with(25, 99),
    /move 2: expected 10 × row \+ column, found 99/,
  );
});

Deno.test("GGF gives names and its own start, and other games are refused by name", () => {
  const [game] = readRecords(`(;GM[Othello]PB[Zoë (;]PW[b]BO[8 ${PASS_BOARD}]W[g5];)`).games;
  assertEquals([game.players, game.moves], [{ black: "Zoë (;", white: "b" }, [
    PASS,
    parseMove("g5"),
  ]]);
  assertFault(`(;GM[Othello]TY[10]BO[10 ${"-".repeat(100)} *];)`, /10×10 board/);
  assertFault(ggf([]).replace("TY[8]", "TY[8a]"), /anti-Othello/);
  assertFault(ggf([]).replace("Othello", "Chess"), /"Chess", not Othello/);
  assertThrows(() => readRecords(wthor(GAMES).with(12, 10)), InputError, "10×10 board");
});

Deno.test("text is read however it was saved", () => {
  for (const lines of [GAMES.map(transcript), GAMES.map((moves) => ggf(moves))]) {
    const text = `\r\n${lines.join("  \r\n\r\n")}\r\n`;
    const wide = (text: string) => Buffer.from(text, "utf16le");
    const saved = [bytes(`\ufeff${text}`), wide(text), wide(`\ufeff${text}`), wide(text).swap16()];
    for (const file of [`\ufeff${text}`, ...saved]) assertEquals(movesIn(file), GAMES);
  }
});

Deno.test("empty and oversized input is refused", () => {
  const refuses = (input: string | Uint8Array, text: string) =>
    assertThrows(() => readRecords(input), InputError, text);
  refuses(" \n# nothing\n", "found none");
  refuses(new Uint8Array(0), "found none");
  refuses(new Uint8Array(33 << 20), "the limit is");
  refuses("f5".repeat(6000), "line 1 is longer");
  refuses("(;B[f5];)".repeat(100_001), "more than 100000 games");
  assertFault(`(;${"C[]".repeat(20_000)};)`, /longer than 50000 characters/);
  refuses(wthor(GAMES).with(6, 0xff), "more than 100000 games");
});

Deno.test("mutated records give games or typed errors", async () => {
  const samples = [
    bytes(`${transcript(PASSING)}\n${PASS_BOARD}; G5:+1;\n1. f5 d6\n2. c3`),
    bytes(ggf(PASSING, "PB[a]PW[b]") + ggf(squares(WIPEOUT))),
    wthor([PASSING, squares(WIPEOUT)]),
  ];
  for (const sample of samples) {
    await assertSurvivesMutation(sample, (input) => {
      const { errors } = readRecords(input);
      if (errors.length > 0) throw new InputError(errors[0]);
    });
  }
});
