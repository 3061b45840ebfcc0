/** An NBoard engine that takes the first legal move. It starts only in the folder of these tests. */
import { serveNBoard } from "../../../src/othello/protocols/nboard.ts";
import { readLines } from "../../../src/io/lines.ts";
import { standInEngine } from "../stand_in_engine.ts";

Deno.statSync("scripted_nboard.ts");
await serveNBoard(readLines(Deno.stdin.readable), {
  engine: standInEngine().engine,
  send: console.log,
});
