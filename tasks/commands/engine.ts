import { oneOf } from "../../src/io/input_errors.ts";
import { serveGtp } from "../../src/othello/protocols/gtp.ts";
import { serveNBoard } from "../../src/othello/protocols/nboard.ts";
import type { Protocol } from "../../src/othello/protocols/protocol.ts";
import { parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { readLines } from "../../src/io/lines.ts";
import { print } from "../lib/terminal.ts";
import {
  createEngine,
  ENGINE_FLAGS,
  engineSettings,
  EVALUATOR_HELP,
} from "../othello/engine_flags.ts";

export const help = `Usage: engine gtp|nboard [OPTIONS]

An Othello engine on standard input and output, for GUIs and match programs.
docs/othello.md lists the commands and says how to add it to NBoard.

  --time-ms N         the time for a move; a clock can only shorten it. Without it, the clock or
                      NBoard's level decides, and failing those a move takes a second
${EVALUATOR_HELP}`;

const PROTOCOLS: Record<string, Protocol> = { gtp: serveGtp, nboard: serveNBoard };

export async function main(args: string[]): Promise<number> {
  const { flags, positionals: [name] } = parseArguments(args, ENGINE_FLAGS, 1);
  const serve = PROTOCOLS[oneOf("the protocol", name, Object.keys(PROTOCOLS))];
  const settings = engineSettings(flags);
  const { timeMs } = settings;
  // Made before the first reply, so that compiling is not charged to the first move's clock.
  using gpu = await openGpu();
  using engine = await createEngine(gpu, settings);
  await serve(readLines(Deno.stdin.readable), { engine, send: print, timeMs });
  return 0;
}
