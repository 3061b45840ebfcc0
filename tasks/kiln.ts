/** The `kiln` command. Every task runs it, and `deno install -g` installs it. */
import { DEVICE_ADVICE, DeviceLostError, messageOf, ShaderError } from "../src/gpu/errors.ts";
import { oneOf } from "../src/io/input_errors.ts";
import { asksForHelp, type Command, enterUsersFolder, reportFailure } from "./lib/command.ts";
import { DXC_ADVICE, preferDxc, quietenMesa, wouldUseFxc } from "./lib/environment.ts";
import { print, tell } from "./lib/terminal.ts";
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
  if (rest.some(asksForHelp)) return print(command.help), 0;
  quietenMesa();
  preferDxc();
  return await command.main(rest);
}

try {
  Deno.exit(await main(enterUsersFolder(Deno.args)));
} catch (error) {
  const status = reportFailure(error);
  if (messageOf(error).endsWith(DEVICE_ADVICE)) {
    tell("The doctor command checks every kernel family.");
  }
  if (error instanceof ShaderError && wouldUseFxc()) tell(`On Direct3D 12, ${DXC_ADVICE}.`);
  if (error instanceof DeviceLostError) {
    // A lost device cannot be waited for, and exiting under a driver's busy thread can crash it. So
    // the process ends by itself, which closes the driver in order, unless something holds it open.
    Deno.exitCode = status;
    Deno.unrefTimer(setTimeout(Deno.exit, 1000));
  } else Deno.exit(status);
}
