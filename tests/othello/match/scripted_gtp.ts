/** A GTP program that takes the first legal move, and misbehaves on request when it is White. */
import { legalMoves, mustPass, PASS, play } from "../../../src/othello/board.ts";
import { Game } from "../../../src/othello/game.ts";
import { moveName, parseMove } from "../../../src/othello/notation.ts";
import { readLines } from "../../../src/io/lines.ts";

const [habit] = Deno.args;
let game = new Game();
console.log("Scripted engine, with a banner");
for await (const line of readLines(Deno.stdin.readable)) {
  const [command, colour, vertex] = line.split(" ");
  const side = colour === "black" ? "X" : "O";
  let reply = "=";
  if (command === "clear_board") game = new Game();
  if (command === "play" && vertex === "pass" && habit === "refuses-passes") {
    reply = "? syntax error";
  } else if (command === "play") game.play(parseMove(vertex), side);
  if (command === "genmove") {
    const { position } = game;
    const [move] = legalMoves(mustPass(position) ? play(position, PASS) : position);
    game.play(move, side);
    reply = `= ${moveName(move).toUpperCase()}`;
    if (side === "O" && habit === "cheats") reply = "= D4";
    if (side === "O" && habit === "resigns") reply = "= resign";
    if (side === "O" && habit === "hangs") await new Promise((wake) => setTimeout(wake, 600_000));
    if (side === "O" && habit === "crashes") {
      console.error("error: out of cheese\n  at the larder"), Deno.exit(3);
    }
  }
  console.log(`${reply}\r\n\r`);
}
