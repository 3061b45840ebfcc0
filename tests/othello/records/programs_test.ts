import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import {
  boardString,
  InputError,
  moveName,
  PASS,
  type Position,
  positionsOf,
  readRecords,
  START,
  transcript,
  writeRecord,
} from "../../../mod.ts";
import { assertSurvivesMutation } from "../../support/mutate.ts";
import { after, BEFORE_PASS, gamesIn, randomGame, squares, WHITE_REPLY } from "../samples.ts";

const players = { black: "Dark", white: "Light" };
const WITH_PASS = readRecords(BEFORE_PASS + WHITE_REPLY).games[0].moves;
const SHORT = squares("f5d6c3");

function drawn(position: Position) {
  const rows = boardString(position).match(/.{8}/g)!.map((row, i) =>
    ` ${i + 1} ${[...row].join(" ")} ${i + 1} `
  );
  const clocks = [
    "Dark     (1720.0 *) 04:59,0:0//02:00,0:0",
    "Light    (1698.5 O) 04:59,0:0//02:00,0:0",
  ];
  const files = "   A B C D E F G H";
  return [...clocks, "", files, ...rows, files, "", `${position.side} to move`].map((line) =>
    line.replaceAll("X", "*")
  );
}

const numbered = (move: number, ply: number) =>
  `${`${ply + 1}`.padStart(3)}: ${move === PASS ? "PA" : moveName(move).toUpperCase()}/-1.5/2.10`;
const message = (header: string, lines: string[]) =>
  `/os: ${header} K?\n|${lines.join("\n|")}\nREADY\n`;

/** The messages to a client that joins after `seen` moves. */
function ggs(id: string, moves: readonly number[], { start = START, seen = 0, type = "8" } = {}) {
  const positions = positionsOf({ start, moves });
  const history = seen ? [...drawn(start), ...moves.slice(0, seen).map(numbered)] : ["  0: PASS"];
  return [
    message(`join ${id} ${type}`, [`${seen} move(s)`, ...history, ...drawn(positions[seen])]),
    ...moves.map((move, ply) =>
      message(`update ${id} ${type}`, [numbered(move, ply), ...drawn(positions[ply + 1])])
    ).slice(seen),
  ];
}

Deno.test("a GGS log is one game for each id, however their messages interleave", () => {
  assertEquals(gamesIn(ggs(".7", SHORT).join("")), [{
    number: 1,
    start: START,
    moves: SHORT,
    players,
  }]);
  const start = after(randomGame(3).slice(0, 11));
  const rest = randomGame(3).slice(11);
  const pair = [ggs(".4.0", WITH_PASS, { seen: 9 }), ggs(".4.1", rest, { start, type: "s8r15" })];
  const log = pair[1].map((each, i) => `${pair[0][i] ?? ""}Dark: f5 was fun\n${each}`).join("");
  for (const text of [log, log.replaceAll("\n", "\r\r\n")]) {
    assertEquals(gamesIn(text).map(({ start, moves }) => [start, moves]), [[START, WITH_PASS], [
      start,
      rest,
    ]]);
  }
});

Deno.test("a GGS log may take moves back, join again, reuse an id or be cut off", () => {
  const movesIn = (messages: string[]) =>
    gamesIn(messages.join("")).map(({ moves }) => transcript(moves));
  const [first, other] = [ggs(".7", SHORT), ggs(".7", squares("f5f6e6"))];
  assertEquals(movesIn([...first, ...other.slice(1)]), ["f5f6e6"]);
  assertEquals(movesIn([...first.slice(0, 2), ...ggs(".7", SHORT, { seen: 2 })]), ["f5d6c3"]);
  assertEquals(movesIn([...first, ...other]), ["f5d6c3", "f5f6e6"]);
  assertEquals(movesIn(first.with(3, first[3].slice(0, 200))), ["f5d6c3"]);
});

Deno.test("what a GGS log lacks, or has besides Othello, is named", () => {
  const gap = readRecords(ggs(".7", squares("f5d6c3d3")).toSpliced(2, 1).join(""));
  assertEquals(gap.games.map(({ start, moves }) => [start, transcript(moves)]), [[START, "f5"], [
    after(SHORT),
    "d3",
  ]]);
  assertMatch(gap.errors.join("|"), /^line \d+: this update of ".7" does not follow[^|]*$/);
  const { games, errors } = readRecords(
    [
      ggs(".1", SHORT, { type: "10" }),
      ggs(".2", SHORT, { type: "8a" }),
      ggs(".3", SHORT),
      "x: f5f6e6",
    ].flat().join(""),
  );
  assertEquals(games.map(({ number }) => number), [3]);
  assertMatch(
    errors.join("|"),
    /^game 1 [^|]*10×10[^|]*\|game 2 [^|]*anti-Othello[^|]*\|line [^|]*f5f6e6"$/,
  );
});

function egaroucid(
  moves: readonly number[],
  start = START,
  spell = (bits: bigint): unknown => bits,
) {
  const bits = (cells: string, owned: (cell: string) => boolean) =>
    spell(BigInt(`0b${[...cells].map((cell) => +owned(cell)).join("")}`));
  const entries = new Map<number, string>();
  let policy = -1;
  for (const [ply, position] of positionsOf({ start, moves }).entries()) {
    const [cells, { side }] = [boardString(position), position];
    if (ply > 0 && moves[ply - 1] !== PASS) policy = 63 - moves[ply - 1];
    const [own, foe] = [
      bits(cells, (cell) => cell === side),
      bits(cells, (cell) => ![side, "-"].includes(cell)),
    ];
    entries.set(
      cells.replaceAll("-", "").length,
      `{"board_player": ${own}, "board_opponent": ${foe}, "player": ${+(side ===
        "O")}, "value": 0.5, "policy": ${policy}}`,
    );
  }
  const positions = [...entries].map(([discs, entry]) => `"${discs}": ${entry}`).sort();
  return `{"black_player": "Dark", "white_player": "Light", "memo": "try\\ne3", ${
    positions.join(",\n")
  }}`;
}

Deno.test("Egaroucid's games keep their players, their memo and every bit of their boards", () => {
  const all = randomGame(5);
  for (
    const [start, moves] of [[START, WITH_PASS], [START, all], [
      after(all.slice(0, 51)),
      all.slice(51),
    ]] as const
  ) {
    for (const spell of [undefined, (bits: bigint) => BigInt.asIntN(64, bits)]) {
      assertEquals(gamesIn(egaroucid(moves, start, spell)), [{
        number: 1,
        start,
        moves,
        players,
        note: "try\ne3",
      }]);
    }
  }
  for (
    const [text, cause] of [
      [egaroucid(all, START, Number), /rounded|one square/],
      [egaroucid(SHORT).replace('"policy": 26', '"policy": 64'), /move 1: .*policy/],
      [egaroucid(SHORT).replace('"player": 0', '"player": 2'), /4 discs: .*player/],
      ['{"black_player": "Dark"}', /expected positions/],
    ] as const
  ) assertMatch(readRecords(text).errors.join(), cause);
});

const sensei = (moves: readonly number[], notes: string) =>
  `${
    transcript(moves)
  }\nRound: 3\nBlack: Dark\nWhite: Light\nTournament: B1 club\nYear: 2026\nBlack disks: 33\nWhite disks: 31\nNotes: ${notes}\n`;

Deno.test("Sensei's games keep their players and their notes, whatever those say", () => {
  for (const note of ["better was e3", '50% # f5d6\n(;B[a1];)\n[Black "X"]\nWhite: resigned']) {
    const games = [SHORT, WITH_PASS, []];
    assertEquals(
      gamesIn(games.map((moves) => sensei(moves, note)).join("")),
      games.map((moves, i) => ({ number: i + 1, start: START, moves, players, note })),
    );
  }
  assertEquals(gamesIn(sensei(SHORT, "").replace(/Round.*\n/, "")), [{
    number: 1,
    start: START,
    moves: SHORT,
    players,
  }]);
  assertMatch(readRecords(sensei(squares("f5a1"), "")).errors.join(), /move 2: a1 is illegal/);
});

Deno.test("a file may say which moves were imposed", () => {
  const quest = { position: { startPos: "f5d6", moves: [{ m: "c3" }] } };
  const forms = [JSON.stringify(quest), '[Variant "XOT"]\n1. f5 d6', "f5d6"];
  assertEquals(forms.map((form) => gamesIn(form)[0].imposed), [2, 8, undefined]);
});

Deno.test("a written game reads back, whatever its players are called", () => {
  const game = { start: after(WITH_PASS.slice(0, 3)), moves: WITH_PASS.slice(3) };
  assertEquals(gamesIn(writeRecord(game, "transcript")), [{ number: 1, ...game }]);
  const named = { ...game, players: { black: "a];)\n(;B[c4]", white: "" } };
  assertEquals(gamesIn(writeRecord(named, "ggf")), [{
    number: 1,
    ...game,
    players: { black: "a) ) ( B(c4)", white: "" },
  }]);
  assertThrows(() => writeRecord(game, "sgf" as "ggf"), InputError, "transcript");
});

Deno.test("damage to these files gives games or a clear error", async () => {
  for (
    const text of [ggs(".7", SHORT, { seen: 1 }).join(""), egaroucid(SHORT), sensei(SHORT, "e3")]
  ) {
    await assertSurvivesMutation(new TextEncoder().encode(text), (input) => {
      const { errors } = readRecords(input);
      if (errors.length > 0) throw new InputError(errors[0]);
    });
  }
});
