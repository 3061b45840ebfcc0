import { resolve } from "node:path";
import type { LineProcess } from "../../src/othello/match/engine_process.ts";
import { startProcess as startProgram } from "../../src/workloads/host/processes.ts";
import { variable } from "./environment.ts";
import { BUILT_IN } from "./profile_file.ts";

/** The program `kiln` is the one that is running, so that it need not be installed. */
function resolved([program, ...args]: readonly string[]): string[] {
  if (program !== "kiln") return [program, ...args];
  const permissions = [
    "--allow-read",
    "--allow-env=XDG_RUNTIME_DIR,WAYLAND_DISPLAY,KILN_PROFILE,XDG_CONFIG_HOME,APPDATA,HOME",
  ];
  const kiln = import.meta.resolve("../kiln.ts");
  return [Deno.execPath(), "run", "--quiet", ...permissions, kiln, ...args];
}

/** A Kiln that starts in another folder must still find the profile that this one found. */
function profileVariables(): Record<string, string> {
  const names = ["KILN_PROFILE", "XDG_CONFIG_HOME", "APPDATA", "HOME"];
  const paths = names.flatMap((name) => {
    const value = variable(name);
    return value && !BUILT_IN.some((each) => each === value) ? [[name, resolve(value)]] : [];
  });
  return Object.fromEntries(paths);
}

export function startProcess(command: readonly string[], folder?: string): LineProcess {
  return startProgram(resolved(command), folder, profileVariables());
}
