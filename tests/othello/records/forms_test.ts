import { assertEquals, assertMatch } from "@std/assert";
import { InputError } from "../../../src/gpu/errors.ts";
import { PASS, START } from "../../../src/othello/board.ts";
import {
  boardString,
  drawBoard,
  moveName,
  parseBoard,
  transcript,
} from "../../../src/othello/notation.ts";
import { ggfOf } from "../../../src/othello/records/write.ts";
import { readRecords } from "../../../src/othello/records/read.ts";
import { assertSurvivesMutation } from "../../support/mutate.ts";
import { after, gamesIn, PASS_BOARD, randomGame, squares } from "../samples.ts";

const GAMES = Array.from({ length: 12 }, (_, seed) => randomGame(seed));
const TIGER = squares("f5d6c3d3c4");
const MIDDLE = after(TIGER);
const NAMES = { black: "Dark", white: "Light" };

function assertReads(inputs: string[], expected: number[][]) {
  for (const input of inputs) {
    assertEquals(gamesIn(input).map(({ moves }) => moves), expected, input);
  }
}

function scoresheet(moves: number[], separator = " ") {
  return moves.map((move, ply) =>
    `${ply % 2 ? separator : `\n${ply / 2 + 1}.${separator}`}${moveName(move)}`
  ).join("");
}

const pgn = (moves: number[]) =>
  `[Event "Round [1]"]\n[Black "Dark"]\n[White "Light"]\n${scoresheet(moves)} 34-30\n`;

function sgf(moves: number[], spell = moveName) {
  const nodes = moves.map((move, ply) => `;${"BW"[ply % 2]}[${move === PASS ? "" : spell(move)}]`);
  return `(;FF[4]GM[2]SZ[8]PB[Dark]PW[Light]C[a \\] (f5)]AB[e4][d5]AW[d4][e5]\n${nodes.join("")})`;
}

function quest(moves: number[]) {
  const entries = [...moves.map((move) => ({ t: 812, m: move === PASS ? "-" : moveName(move) })), {
    s: "LOSE:RESIGN",
  }];
  return {
    gtype: "reversi",
    players: [{ name: "Dark", oldR: 1500.5 }, { name: "Light" }],
    position: { moves: entries },
  };
}

function csv(delimiter: string) {
  const rows = GAMES.map((
    moves,
    i,
  ) => [
    i,
    "Dark",
    '"Light"',
    `"a, ""b""\nc"`,
    transcript(moves.slice(0, 3)),
    transcript(moves),
    "34-30",
  ]);
  return [
    ["Club night"],
    ["No", "Black", "White", "Notes", "Opening", "Moves", "Result"],
    ...rows,
    ["", ""],
  ]
    .map((row) => row.join(delimiter)).join("\r\n");
}

Deno.test("a scoresheet is one game, even where a line of it could open another", () => {
  const forms = [
    "1. f5 f6\n2. e6 f4",
    "1. f5 f6\n\n2. e6 f4",
    "f5 f6\ne6 f4",
    "1. f5f6\n2. e6f4",
    "No,Black,White\n1,f5,f6\n2,e6,f4",
    "1. f5\n2. f6\n3. e6\n4. f4",
  ];
  assertReads(forms, [squares("f5f6e6f4")]);
  assertReads(
    [" ", "\t"].map((gap) => GAMES.map((moves) => scoresheet(moves, gap)).join("\n")),
    GAMES,
  );
  assertReads(["1. f5 f6\n1. e6 f4", "f5f6\ne6f4"], ["f5f6", "e6f4"].map(squares));
  assertMatch(readRecords("1. f5 f6\n2. f5 d6").errors.join(), /^game 1 .*move 3: f5 is illegal/);
});

Deno.test("semicolons, marks, full-width letters, titles and labels leave the moves as they are", () => {
  assertReads([
    "f5;d6;c3;d3;c4",
    "f5; d6 c3; d3c4; as played",
    "f5 d6 c3! d3? c4!?",
    "Ｆ５ｄ６　Ｃ３ｄ３ｃ４",
    "Paris Open 2024, round 3\nf5d6c3d3c4",
    "2024-11-12\nDark 3d - Light 2d (34-30)\n\nf5d6c3d3c4",
    "Game #3, Dark v Light: f5d6c3d3c4",
    'moves\n"f5d6c3d3c4"',
  ], [TIGER]);
});

Deno.test("a board may have zeros for White, and moves after a semicolon", () => {
  const board = `${boardString(MIDDLE)} O`;
  const expected = { number: 1, start: MIDDLE, moves: squares("f5d6c3d3c4f4f6").slice(5) };
  for (
    const text of [`${board}; f4f6`, `${board};F4;F6;`, `${board.replaceAll("O", "0")} ; f4 f6`]
  ) {
    assertEquals(gamesIn(text), [expected], text);
  }
  const scored = [
    "#; G5:+18; H6:-2; a remark",
    "#\tG5:+18\t",
    '"#","G5:+18"',
    "G5:+18;#",
    "```\n#\n```",
  ];
  for (const form of scored) {
    assertEquals(gamesIn(form.replace("#", PASS_BOARD)), [{
      number: 1,
      start: parseBoard(PASS_BOARD),
      moves: [],
    }]);
  }
});

Deno.test("a printed board gives its position", () => {
  const files = "   A B C D E F G H";
  const rows = boardString(MIDDLE).replaceAll("X", "*").match(/.{8}/g)!.map((row, i) =>
    ` ${i + 1} ${[...row].join(" ")} ${i + 1} `
  );
  const grid = [files, ...rows, files];
  const server = [
    "  5: C4/1.00/0.01",
    "dark   (1720.0 *) 15:00,0:0//02:00,0:0",
    "",
    ...grid,
    "",
    "O to move",
  ];
  const forms = [
    [...grid, "", "O to move"],
    ["White to move", ...grid],
    grid.with(3, `${grid[3]}  White's turn`),
    [drawBoard(MIDDLE, TIGER[4], squares("f5d6c3d3c4f4").slice(5)), "White to move"],
  ];
  for (const lines of forms) {
    const text = lines.join("\n");
    assertEquals(gamesIn(`${text}\n\n${text}`).map(({ start }) => start), [MIDDLE, MIDDLE], text);
  }
  const update = ["/os: update .12 8 K?", ...server.map((line) => `|${line}`)].join("\n");
  assertEquals(gamesIn(update).map(({ start }) => start), [MIDDLE]);
  assertEquals(gamesIn(`${update}\n\n${update}`).map(({ start }) => start), [MIDDLE]);
  assertMatch(readRecords(grid.join("\n")).errors.join(), /side to move/);
});

Deno.test("PGN, SGF, Othello Quest's JSON and spreadsheets give every game, with its players", () => {
  const letters = (move: number) => "abcdefgh"[move % 8] + "abcdefgh"[move >> 3];
  const forms = [
    `Club games\n\n${GAMES.map(pgn).join("\n")}`,
    GAMES.map(pgn).join("").replace(/\n(?=\d)/g, " {0:01} $1 "),
    GAMES.map((moves) => sgf(moves)).join("\n"),
    GAMES.map((moves) => sgf(moves, letters)).join(""),
    JSON.stringify(GAMES.map(quest), null, 1),
    JSON.stringify({ games: GAMES.map(quest) }),
    GAMES.map((moves) => JSON.stringify(quest(moves))).join("\n"),
    ...[",", ";", "\t"].map(csv),
  ];
  assertReads(forms, GAMES);
  for (const form of forms) assertEquals(gamesIn(form).at(-1)!.players, NAMES, form);
  assertReads([`${pgn(GAMES[0])}\n${scoresheet(GAMES[1])}`], GAMES.slice(0, 2));
  assertReads(
    [",", ";"].map((gap) =>
      GAMES.map((moves, i) => `${i}${gap}${transcript(moves)}${gap}won`).join("\n")
    ),
    GAMES,
  );
  assertReads([GAMES.map((moves) => ggfOf({ start: START, moves })).join("\n")], GAMES);
});

Deno.test("PGN and SGF may set up a board of their own", () => {
  const start = after(squares("f5"));
  const forms = [
    '[FEN "8/8/8/3ppp2/3Pp3/8/8/8 w - - 0 1"]\n1... d6',
    "(;GM[2]AB[de:fe][ed]AW[dd];W[df])",
    "(;GM[2]AB[E5][F5]PL[W](;W[D6]))",
  ];
  for (const form of forms) assertEquals(gamesIn(form), [{ number: 1, start, moves: [43] }], form);
});

Deno.test("names may be in Shift-JIS or Latin-1", () => {
  const saved = (name: number[], form: string) =>
    Uint8Array.from(
      form.split("Dark").flatMap((
        part,
        i,
      ) => [...i ? name : [], ...new TextEncoder().encode(part)]),
    );
  // In each, a byte beside a bracket or an ASCII letter misleads the other code page.
  const names = {
    "黒ゾ表": [0x8d, 0x95, 0x83, 0x5d, 0x95, 0x5c],
    "Noë": [78, 111, 0xeb],
    "Été": [0xc9, 116, 0xe9],
    "Léa": [76, 0xe9, 97],
  };
  for (const [name, bytes] of Object.entries(names)) {
    for (const form of [sgf(TIGER), pgn(TIGER), "(;GM[Othello]PB[Dark]B[f5];)"]) {
      assertEquals(gamesIn(saved(bytes, form))[0].players?.black, name, form);
    }
  }
});

Deno.test("text that may be moves is named when it is not read, and costs no game", () => {
  const cases = {
    "f5d6 ; better was f6": "better was f6",
    "f5d6\n; A4:+10;": "A4:+10",
    "f5d6;c3x": "c3x",
    "then c4 won\nf5d6": "then c4 won",
    "56 64 33 34 43\nf5d6": "56 64",
    "5f 6d 3c\nf5d6": "5f 6d",
    "(;GM[Othello]B[f5]W[d6];)\nc4e3": "c4e3",
    "(;GM[2];B[f5](;W[d6])(;W[f6]))": "variation",
    '[Event "a"]\n1. f5 d6 (1... f6 2. e6) *': "variation",
    "Moves,Other\nf5 - d6,c4e3": "c4e3",
  };
  for (const [text, named] of Object.entries(cases)) {
    const { games, errors } = readRecords(text);
    assertEquals(
      games.map(({ number, moves }) => [number, transcript(moves)]),
      [[1, "f5d6"]],
      text,
    );
    assertEquals(
      errors.map((error) => /^line \d/.test(error) && error.includes(named)),
      [true],
      text,
    );
  }
});

Deno.test("a faulty game of any form is named, and the next is kept", () => {
  const cases = {
    [pgn(TIGER).replace("c3", "a1") + pgn(TIGER)]: "move 3: a1 is illegal",
    [pgn(TIGER).replace("c3", "Nf3") + pgn(TIGER)]: 'found "Nf3"',
    [sgf(TIGER).replace("GM[2]", "GM[1]") + sgf(TIGER)]: "Othello is GM[2]",
    [sgf(TIGER).replace("SZ[8]", "SZ[10]") + sgf(TIGER)]: "10×10",
    [sgf(TIGER).replace(";W[d3]", ";AB[a1]") + sgf(TIGER)]: "middle of the game",
    [JSON.stringify([{ ...quest(TIGER), gtype: "go9" }, quest(TIGER)])]: "not Othello",
    [JSON.stringify([{ id: "a" }, quest(TIGER)])]: '"moves"',
    "id,moves\n1,f5d6z9\n2,f5d6c3d3c4": 'found "z9"',
  };
  for (const [text, message] of Object.entries(cases)) {
    const { games, errors } = readRecords(text);
    assertEquals(games.map(({ number, moves }) => [number, moves]), [[2, TIGER]], text);
    assertEquals(errors.map((error) => error.startsWith("game 1") && error.includes(message)), [
      true,
    ], errors[0]);
  }
});

Deno.test("mutated files of these forms give games or typed errors", async () => {
  const samples = [
    pgn(TIGER),
    sgf(TIGER),
    JSON.stringify(quest(TIGER)),
    csv(",").slice(0, 400),
    `${drawBoard(MIDDLE)}\nO`,
  ];
  for (const sample of samples) {
    await assertSurvivesMutation(new TextEncoder().encode(sample), (input) => {
      const { errors } = readRecords(input);
      if (errors.length > 0) throw new InputError(errors[0]);
    });
  }
});

Deno.test("rows without a game, wherever they stand, leave a spreadsheet's names alone", () => {
  const rows = ["black,white,date,moves,score", "A,B,2020,f5d6c3,3", "C,D,2021,f5f6e6,4"];
  for (const extra of [",,,-,", "---,---,---,---,---", "E,F,2019,,", "White,G,2019,forfeit,"]) {
    for (let at = 0; at <= rows.length; at++) {
      const { games, errors } = readRecords(rows.toSpliced(at, 0, extra).join("\n"));
      assertEquals(
        [games.map(({ players }) => players), errors],
        [[{ black: "A", white: "B" }, { black: "C", white: "D" }], []],
        `${extra} as row ${at}`,
      );
    }
  }
});
