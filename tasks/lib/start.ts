/** Runs a command as the whole of a Deno process. */
import { DEVICE_ADVICE, DeviceLostError, messageOf, ShaderError } from "../../src/gpu/errors.ts";
import { asksForHelp, type Command, enterUsersFolder, errorsIn, reportFailure } from "./command.ts";
import { DXC_ADVICE, preferDxc, quietenMesa, wouldUseFxc } from "./environment.ts";
import { print, tell } from "./terminal.ts";

export async function runCommand(command: Command, args: string[]): Promise<number> {
  if (args.some(asksForHelp)) return print(command.help), 0;
  quietenMesa();
  preferDxc();
  return await command.main(args);
}

/** Ends the process with the status that `main` returns, or with that of its failure. */
export async function start(main: (args: string[]) => Promise<number>): Promise<void> {
  try {
    Deno.exit(await main(enterUsersFolder(Deno.args)));
  } catch (thrown) {
    const status = reportFailure(thrown);
    const [error] = errorsIn(thrown);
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
}
