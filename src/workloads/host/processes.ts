import { InputError, messageOf } from "../../gpu/errors.ts";
import { readLines } from "../../io/lines.ts";
import type { LineProcess } from "../../othello/match/engine_process.ts";

const EXIT_GRACE_MS = 500;
const MAX_COMPLAINT_LENGTH = 300;
const FAILURE = /error|exception|panic/i;

function spawn(
  command: readonly string[],
  cwd?: string,
  env?: Record<string, string>,
): Deno.ChildProcess {
  const [program, ...args] = command;
  try {
    return new Deno.Command(program, {
      args,
      cwd,
      env,
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    })
      .spawn();
  } catch (cause) {
    const missing = cwd ? `no such program, or no folder ${cwd}` : "no such program";
    const reason = cause instanceof Deno.errors.NotFound ? missing : messageOf(cause);
    const hint = /\s/.test(program) ? "; make each argument an item of its own" : "";
    throw new InputError(`cannot start "${program}": ${reason}${hint}`, { cause });
  }
}

export function startProcess(
  command: readonly string[],
  folder?: string,
  env?: Record<string, string>,
): LineProcess {
  const child = spawn(command, folder, env);
  const encoder = new TextEncoder();
  const input = child.stdin.getWriter();
  // A grandchild may hold the pipes open after the child has gone, so reading must be abortable.
  const hangUp = new AbortController();
  const linesOf = (stream: ReadableStream<Uint8Array>): AsyncGenerator<string, void> =>
    readLines(stream.pipeThrough(new TransformStream(), { signal: hangUp.signal }));
  const output = linesOf(child.stdout);
  let complaint = "";
  // Always read, or an engine that logs would block on a full pipe.
  const drained = (async (): Promise<void> => {
    for await (const line of linesOf(child.stderr)) {
      // A stack trace follows the line that says what went wrong.
      if (FAILURE.test(line) || !FAILURE.test(complaint)) complaint = line.trim() || complaint;
    }
  })().catch(() => {});

  const end = async (): Promise<string> => {
    input.close().catch(() => {});
    const timer = setTimeout(() => {
      hangUp.abort();
      try {
        child.kill("SIGKILL");
      } catch { /* It has ended by itself. */ }
    }, EXIT_GRACE_MS);
    const [{ code, signal }] = await Promise.all([child.status, drained]);
    clearTimeout(timer);
    hangUp.abort();
    const said = complaint && `: ${complaint.slice(0, MAX_COMPLAINT_LENGTH)}`;
    return `${signal ?? `status ${code}`}${said}`;
  };
  let ending: Promise<string> | undefined;
  const stop = (): Promise<string> => ending ??= end();
  return {
    send: (line) => void input.write(encoder.encode(`${line}\n`)).catch(() => {}),
    receive: () => output.next().then(({ value }) => value ?? undefined, () => undefined),
    stop,
    [Symbol.asyncDispose]: () => stop().then(() => {}),
  };
}
