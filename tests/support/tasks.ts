import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

interface TaskOptions {
  cwd?: string;
  env?: Record<string, string>;
  stdin?: string;
}

/** Starts `deno task ARGS…` as a user in `cwd` would, with the task's real permissions. */
export function startTask(args: string[], { cwd = ROOT, env }: TaskOptions = {}) {
  return new Deno.Command(Deno.execPath(), {
    args: ["task", "--quiet", "--config", join(ROOT, "deno.json"), ...args],
    cwd,
    // The folder has no profile, so a developer's tuned one stays out of the tests.
    env: { INIT_CWD: cwd, NO_COLOR: "1", XDG_CONFIG_HOME: join(ROOT, "tests"), ...env },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

export async function finished(child: Deno.ChildProcess) {
  const { code, stdout, stderr } = await child.output();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

export async function runTask(args: string[], options: TaskOptions = {}) {
  const child = startTask(args, options);
  const [result] = await Promise.all([
    finished(child),
    new Blob([options.stdin ?? ""]).stream().pipeTo(child.stdin).catch(() => {}),
  ]);
  return result;
}

/** Standard error less the lines of progress, which come only if the machine takes seconds. */
export function withoutProgress(stderr: string) {
  return stderr.replace(/^([\w ]+: \d+%|\d+ of \d+ constraints hold)\n/gm, "");
}

/** A folder that is removed at the end of a `using`. Its name has a space and an accent on purpose. */
export function scratchFolder() {
  const path = Deno.makeTempDirSync({ prefix: "kiln tést " });
  return {
    path,
    file: (name: string) => join(path, name),
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}

/** Runs a program that must succeed, and returns its standard output. */
export async function runProgram(
  program: string,
  args: string[],
  { cwd = ROOT, env }: TaskOptions = {},
) {
  const options = {
    args,
    cwd,
    env: { NO_COLOR: "1", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  } as const;
  const { code, stdout, stderr } = await finished(new Deno.Command(program, options).spawn());
  if (code !== 0) {
    throw new Error(`${program} ${args.join(" ")} exited with ${code}:\n${stdout}${stderr}`);
  }
  return stdout;
}

export function runDeno(args: string[], options?: TaskOptions) {
  return runProgram(Deno.execPath(), args, options);
}
