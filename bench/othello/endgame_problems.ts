/**
 * Solves the positions of an OBF file, whose first score on each line must be the best, and prints
 * the times. With NTEST set, NTest solves each one too. It exits with 1 if Kiln's score is not the
 * file's, or if NTest's differs by more than its rules explain.
 * `deno run -A bench/othello/endgame_problems.ts FILE.obf [COUNT]`
 */
import { empties, type Position } from "../../src/othello/board.ts";
import { OthelloEngine } from "../../src/othello/engine.ts";
import { EngineProcess } from "../../src/othello/match/engine_process.ts";
import { nboardPlayer } from "../../src/othello/match/players.ts";
import { parseBoard } from "../../src/othello/notation.ts";
import { ggfOf } from "../../src/othello/records/write.ts";
import { openGpu } from "../../tasks/lib/device.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { startProcess } from "../../tasks/lib/processes.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { prepareNtest } from "./ntest.ts";

const LIMIT_MS = 3_600_000;

async function timed(solve: () => Promise<number>): Promise<{ score: number; seconds: number }> {
  const start = performance.now();
  return { score: await solve(), seconds: (performance.now() - start) / 1000 };
}

async function solveWithNtest(start: Position): ReturnType<typeof timed> {
  using ntest = prepareNtest();
  const options = { timeoutMs: LIMIT_MS, signal: new AbortController().signal };
  await using engine = new EngineProcess(() => startProcess(ntest.command, ntest.folder), options);
  // The least depth at which it gives the exact score, and not only the winner.
  await nboardPlayer(engine, Math.max(14, Math.ceil(6 + (empties(start) - 12) * 1.48))).greet();
  engine.tell(`set game ${ggfOf({ start, moves: [] })}`);
  const scoreIn = (line: string): string | undefined =>
    line.startsWith("===") ? line.split("/")[1] ?? "0" : undefined;
  return await timed(async () => Number(await engine.ask("go", scoreIn)));
}

/**
 * NTest does not give the empty squares to the winner. That can narrow the margin of best play, but
 * can neither widen it nor change who wins.
 */
function fitsNtestsRules(score: number, expected: number): boolean {
  return Math.sign(score) === Math.sign(expected) && Math.abs(score) <= Math.abs(expected);
}

quietenMesa();
using gpu = await openGpu();
using engine = await OthelloEngine.create(gpu);
const lines = (await Deno.readTextFile(Deno.args[0])).split("\n").filter((line) =>
  line.includes(";")
);
const totals = { kiln: 0, ntest: 0 };
for (const [index, line] of lines.slice(0, Number(Deno.args[1] ?? Infinity)).entries()) {
  const [board, best] = line.split(";");
  const [position, expected] = [parseBoard(board), Number(best.split(":")[1])];
  const kiln = await timed(async () => {
    const { exact, score } = await engine.analyze(position, { timeMs: LIMIT_MS });
    return exact ? score : NaN;
  });
  const ntest = Deno.env.get("NTEST") ? await solveWithNtest(position) : undefined;
  const [right, agreed] = [kiln.score === expected, (ntest?.score ?? expected) === expected];
  const fits = !ntest || fitsNtestsRules(ntest.score, expected);
  if (!right || !fits) Deno.exitCode = 1;
  totals.kiln += kiln.seconds;
  totals.ntest += ntest?.seconds ?? 0;
  print(
    `${index + 1}: ${empties(position)} empty, ${kiln.score} in ${kiln.seconds.toFixed(2)} s` +
      (ntest ? `; NTest ${ntest.score} in ${ntest.seconds.toFixed(2)} s` : "") +
      (right ? "" : `; Kiln is WRONG, the file says ${expected}`) +
      (agreed ? "" : `; NTest differs from the file's ${expected}`) +
      (fits ? "" : ", by MORE than empty squares explain"),
  );
}
const ratio = totals.ntest > 0 ? `, ${(totals.kiln / totals.ntest).toFixed(2)} times NTest's` : "";
print(`In all ${totals.kiln.toFixed(2)} s${ratio}\nAdapter: ${gpu.adapter.name}`);
