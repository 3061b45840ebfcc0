import { readLines } from "../../io/lines.ts";
import type { Spawned } from "./device_process.ts";

const MAX_COMPLAINT_LENGTH = 300;

/** A compiled program's own executable cannot run another module. */
export function mayStartDeno(): boolean {
  if (Deno.build.standalone) return false;
  const { state } = Deno.permissions.querySync({ name: "run", command: Deno.execPath() });
  return state === "granted";
}

/** The first line that tells of a failure, and the one after, where Rust puts the reason. */
async function complaintIn(errors: AsyncIterable<Uint8Array>): Promise<string> {
  const lines: string[] = [];
  for await (const line of readLines(ReadableStream.from(errors))) {
    if (line.includes("XDG_RUNTIME_DIR")) continue;
    if (lines.length === 1 || lines.length === 0 && /panicked at|error/i.test(line)) {
      lines.push(line);
    }
  }
  const said = lines.join(" ").trim().slice(0, MAX_COMPLAINT_LENGTH);
  return said && `: ${said}`;
}

/** Starts device_main.ts, with no permissions. */
export function spawnDeno(): Spawned {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", "--no-prompt", new URL("./device_main.ts", import.meta.url).href],
    env: { NO_COLOR: "1" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  return {
    input: child.stdin.getWriter(),
    output: child.stdout,
    errors: child.stderr,
    ending: child.status.then(({ code, signal }) => `died with ${signal ?? `status ${code}`}`),
    complaintIn,
    kill(): void {
      try {
        child.kill("SIGKILL");
      } catch { /* It has ended by itself. */ }
    },
  };
}
