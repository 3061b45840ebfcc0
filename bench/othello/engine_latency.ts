/**
 * How promptly the engine answers, timed from outside its process at every stage of a game: from
 * `ping` to `pong` during a search, and from `genmove` to the move beside the time allowed.
 *
 * deno run --allow-read --allow-run bench/othello/engine_latency.ts
 */
import { EngineProcess, type LineProcess } from "../../src/othello/match/engine_process.ts";
import { gtpPlayer } from "../../src/othello/match/players.ts";
import { enginePlayer } from "../../src/othello/match/engine_player.ts";
import { moveName } from "../../src/othello/notation.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import { refereeGames } from "../../src/search/play/referee.ts";
import { median } from "../../src/workloads/timing.ts";
import { columns } from "../../tasks/lib/format.ts";
import { startProcess } from "../../tasks/lib/processes.ts";
import { print } from "../../tasks/lib/terminal.ts";

const MOVE_TIMES_MS = [50, 200];

function startEngine(protocol: string, timeMs: number): LineProcess {
  return startProcess(["kiln", "engine", protocol, "--time-ms", String(timeMs)]);
}

async function selfPlay(timeMs: number): Promise<{ moves: readonly number[]; times: number[] }> {
  const options = { timeoutMs: 60_000, signal: new AbortController().signal };
  await using X = new EngineProcess(() => startEngine("gtp", timeMs), options);
  await using O = new EngineProcess(() => startEngine("gtp", timeMs), options);
  const players = [X, O].map((engine) => enginePlayer(gtpPlayer(engine)));
  const [{ actions: moves, conceded }] = await refereeGames(players, [[]]);
  if (conceded) throw new Error(conceded.fault);
  return { moves, times: players.flatMap(({ thinking }) => thinking.map((each) => 1000 * each)) };
}

async function pingTimes(moves: readonly number[]): Promise<number[]> {
  await using engine = startEngine("nboard", 60_000);
  const ping = async (): Promise<number> => {
    const sentAt = performance.now();
    engine.send("ping 1");
    for (let line; (line = await engine.receive()) !== "pong 1";) {
      if (line === undefined) throw new Error(await engine.stop());
    }
    return performance.now() - sentAt;
  };
  await ping();
  const random = seededRandom(1);
  const times: number[] = [];
  for (const move of moves) {
    engine.send(random() % 2 ? "go" : "hint 32");
    await new Promise((resolve) => setTimeout(resolve, random() % 400));
    times.push(await ping());
    engine.send(`move ${moveName(move)}`);
  }
  return times;
}

function row(name: string, times: readonly number[]): string[] {
  return [name, ...[times.length, median(times), Math.max(...times)].map((n) => n.toFixed(0))];
}

const rows = [["", "samples", "median ms", "longest ms"]];
for (const timeMs of MOVE_TIMES_MS) {
  const { moves, times } = await selfPlay(timeMs);
  if (rows.length === 1) rows.push(row("ping during a search", await pingTimes(moves)));
  rows.push(row(`genmove with --time-ms ${timeMs}`, times));
}
print(columns(rows));
