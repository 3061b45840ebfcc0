/** Runs programs for doctor, which goes on without whatever they cannot tell. */
import { messageOf } from "../../src/gpu/errors.ts";

export interface Answer {
  readonly ok: boolean;
  /** Standard output, or why there is none. */
  readonly text: string;
}

export async function ask(
  program: string,
  { input = "", ...options }: Pick<Deno.CommandOptions, "args" | "env"> & {
    input?: string;
  },
): Promise<Answer> {
  if (Deno.permissions.querySync({ name: "run" }).state !== "granted") {
    return { ok: false, text: "it needs --allow-run" };
  }
  try {
    const piped = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
    const child = new Deno.Command(program, { ...options, ...piped }).spawn();
    const [{ success, stdout, stderr }] = await Promise.all([
      child.output(),
      new Blob([input]).stream().pipeTo(child.stdin).catch(() => {}),
    ]);
    return { ok: success, text: new TextDecoder().decode(success ? stdout : stderr).trim() };
  } catch (error) {
    return { ok: false, text: messageOf(error) };
  }
}

/** Runs a module in a Deno of its own, apart from the project's dependencies. */
export function askDeno(
  args: readonly (string | URL)[],
  { env, input }: { env?: Record<string, string>; input?: string },
): Promise<Answer> {
  return ask(Deno.execPath(), {
    args: ["run", "--quiet", "--no-config", "--no-lock", "--no-prompt", ...args.map(String)],
    env: { NO_COLOR: "1", ...env },
    input,
  });
}
