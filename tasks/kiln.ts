/** The `kiln` command. Every task runs it, and `deno install -g` installs it. */
import { DeviceLostError, InputError, KilnError } from "../src/gpu/errors.ts";
import { oneOf } from "../src/io/input_errors.ts";
import type { Command } from "./lib/arguments.ts";
import { quietenMesa } from "./lib/environment.ts";
import { print, tell } from "./lib/terminal.ts";

// Loaded on demand, so that a command pays only for its own dependencies.
const COMMANDS: Record<string, () => Promise<Command>> = {
  run: () => import("./commands/run.ts"),
  analyze: () => import("./commands/analyze.ts"),
  engine: () => import("./commands/engine.ts"),
  play: () => import("./commands/play.ts"),
  groth16: () => import("./commands/groth16.ts"),
  queue: () => import("./commands/queue.ts"),
  conformance: () => import("./commands/conformance.ts"),
  doctor: () => import("./commands/doctor.ts"),
  tune: () => import("./commands/tune.ts"),
};

const HELP = `Usage: kiln COMMAND [ARGUMENTS]

Commands: ${Object.keys(COMMANDS).join(", ")}
Each explains itself with --help.`;

function asksForHelp(word: string): boolean {
  return word === "--help" || word === "-h";
}

async function main(args: string[]): Promise<number> {
  // `deno task` starts in the project's folder, and says here where the user typed the command.
  if (args[0] === "--cwd") Deno.chdir(args.splice(0, 2)[1]);
  const [name, ...rest] = args;
  if (asksForHelp(name)) return print(HELP), 0;
  const command = await COMMANDS[oneOf("the command", name, Object.keys(COMMANDS))]();
  if (rest.some(asksForHelp)) return print(command.help), 0;
  quietenMesa();
  return await command.main(rest);
}

try {
  Deno.exit(await main([...Deno.args]));
} catch (error) {
  // The reader of a pipe, such as `head`, has seen all that it wants.
  if (error instanceof Deno.errors.BrokenPipe) Deno.exit(0);
  if (!(error instanceof KilnError)) throw error;
  tell(`error: ${error.message}`);
  if (error instanceof DeviceLostError) {
    // A lost device cannot be waited for, and exiting under a driver's busy thread can crash it. So
    // the process ends by itself, which closes the driver in order, unless something holds it open.
    Deno.exitCode = 1;
    Deno.unrefTimer(setTimeout(Deno.exit, 1000));
  } else Deno.exit(error instanceof InputError ? 2 : 1);
}
