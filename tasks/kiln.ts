/** The `kiln` command. Most tasks run it, and `deno install -g` installs it. */
import { oneOf } from "../src/io/input_errors.ts";
import { asksForHelp, type Command } from "./lib/command.ts";
import { runCommand, start } from "./lib/start.ts";
import { print } from "./lib/terminal.ts";
import { isSnarkjsCommand } from "./proving/actions.ts";

// Loaded on demand, so that a command pays only for its own dependencies.
const COMMANDS: Record<string, () => Promise<Command>> = {
  run: () => import("./commands/run.ts"),
  analyze: () => import("./commands/analyze.ts"),
  engine: () => import("./commands/engine.ts"),
  play: () => import("./commands/play.ts"),
  learn: () => import("./commands/learn.ts"),
  groth16: () => import("./commands/groth16.ts"),
  queue: () => import("./commands/queue.ts"),
  serve: () => import("./commands/serve.ts"),
  conformance: () => import("./commands/conformance.ts"),
  doctor: () => import("./commands/doctor.ts"),
  tune: () => import("./commands/tune.ts"),
};

const HELP = `Usage: kiln COMMAND [ARGUMENTS]

Commands: ${Object.keys(COMMANDS).join(", ")}
Each explains itself with --help.`;

async function main(args: string[]): Promise<number> {
  const [name, ...rest] = isSnarkjsCommand(args[0]) ? ["groth16", ...args] : args;
  if (asksForHelp(name)) return print(HELP), 0;
  const command = await COMMANDS[oneOf("the command", name, Object.keys(COMMANDS))]();
  return await runCommand(command, rest);
}

await start(main);
