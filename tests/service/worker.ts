import { readLines } from "../../src/io/lines.ts";
import { startKiln, until } from "../groth16/pipeline/support.ts";

/**
 * Runs `queue work`. With `faults`, a folder, its device is that of faulty_device.ts, which
 * `tooSmall` leaves no memory for a key.
 */
export function startWorker(
  url: string,
  { args = [], faults, tooSmall }: { args?: string[]; faults?: string; tooSmall?: boolean } = {},
) {
  const child = startKiln(
    ["queue", "work", "--json", ...args],
    {
      KILN_REDIS_URL: url,
      ...faults && { KILN_TEST_FAULTS: faults },
      ...tooSmall && { KILN_TEST_TOO_SMALL: "1" },
    },
    faults && "tests/service/faulty_kiln.ts",
  );
  const log: string[] = [];
  let running = true;
  const ended = (async () => {
    for await (const line of readLines(child.stderr)) log.push(line);
    const [{ code }, stdout] = await Promise.all([child.status, new Response(child.stdout).text()]);
    running = false;
    return { code, json: stdout && JSON.parse(stdout) };
  })();
  const signal = (signal: Deno.Signal) => void (running && child.kill(signal));
  return {
    pid: child.pid,
    log,
    ended,
    signal,
    running: () => running,
    says: (pattern: RegExp) =>
      until(() => {
        if (log.some((line) => pattern.test(line))) return true;
        if (!running) throw new Error(`the worker ended with no ${pattern}:\n${log.join("\n")}`);
      }),
    stop: () => (signal("SIGTERM"), ended),
    async [Symbol.asyncDispose]() {
      signal("SIGKILL");
      await ended;
    },
  };
}
