import { assert, assertEquals } from "@std/assert";
import { verify } from "../../src/groth16/verify/verify.ts";
import { readLines } from "../../src/io/lines.ts";
import { inputFor, signalsFor, startKiln, until } from "../groth16/pipeline/support.ts";
import { fixture, fixturePath } from "../groth16/support.ts";
import { scratchFolder, startTask } from "../support/tasks.ts";

interface ServerOptions {
  file?: string;
  keys?: Record<string, unknown>;
  env?: Record<string, string>;
  /** The folder of faulty_device.ts. */
  faults?: string;
}

/** Runs the `serve` task on a free port of loopback. */
export async function startServer(
  { file = "tasks/serve/server.toml", keys, env = {}, faults }: ServerOptions = {},
) {
  const settings = Object.entries({ port: 0, ...keys }).flatMap((
    entry,
  ) => ["--set", entry.join("=")]);
  const args = ["serve", file, "--json", ...settings];
  const variables = { KILN_TOKEN: "", KILN_REDIS_URL: "", KILN_TEST_FAULTS: faults ?? "", ...env };
  // One that uses Redis may be killed, and the task runner would not pass that on.
  const direct = faults || env.KILN_REDIS_URL;
  const child = direct
    ? startKiln(args, variables, faults && "tests/service/faulty_kiln.ts")
    : startTask(args, { env: variables });
  if (!direct) await child.stdin.close();
  const listening = Promise.withResolvers<string>();
  const log: string[] = [];
  let running = true;
  const ended = (async () => {
    for await (const line of readLines(child.stderr)) {
      log.push(line);
      if (line.startsWith("Listening on ")) listening.resolve(line.split(" ")[2]);
    }
    listening.reject(new Error(log.join("\n")));
    const [{ code }, stdout] = await Promise.all([child.status, new Response(child.stdout).text()]);
    running = false;
    return { code, stdout };
  })();
  const url = await listening.promise;

  async function call(
    path: string,
    { body, headers, ...init }: Omit<RequestInit, "body"> & { body?: unknown } = {},
  ) {
    const raw = body instanceof Uint8Array || body instanceof ReadableStream ||
      typeof body === "string";
    const response = await fetch(url + path, {
      method: body === undefined ? "GET" : "POST",
      body: raw ? body as BodyInit : JSON.stringify(body),
      headers: {
        ...env.KILN_TOKEN && { Authorization: `Bearer ${env.KILN_TOKEN}` },
        ...body instanceof Uint8Array && { "Content-Type": "application/octet-stream" },
        ...headers,
      },
      ...init,
    });
    const text = await response.text();
    const isJson = response.headers.get("Content-Type")?.includes("json");
    return {
      status: response.status,
      headers: response.headers,
      text,
      json: isJson && JSON.parse(text),
    };
  }
  const terminate = () => running && child.kill("SIGTERM");
  return {
    url,
    log,
    ended,
    call,
    terminate,
    pid: child.pid,
    /** Sends SIGHUP, and gives the line that tells how the reload ended. */
    async reload() {
      const seen = log.length;
      const ending = () =>
        log.slice(seen).find((line) => /^(Reloaded|The reload failed)/.test(line));
      child.kill("SIGHUP");
      await until(() => (assert(running, log.join("\n")), ending()));
      return ending()!;
    },
    kill: () => (running && child.kill("SIGKILL"), ended),
    prove: (x: number, signal?: AbortSignal) =>
      call("/circuits/determinant/prove", { body: inputFor(x), signal }),
    submit: (x: number) => call("/circuits/determinant/jobs", { body: inputFor(x) }),
    async metric(name: string) {
      const line = (await call("/metrics")).text.split("\n").find((line) =>
        line.startsWith(`${name} `)
      );
      return Number(line?.slice(name.length) ?? 0);
    },
    async [Symbol.asyncDispose]() {
      if (direct) running && child.kill("SIGKILL");
      else terminate();
      await ended;
    },
  };
}

export async function assertProves(
  { json, text }: { json: Record<string, never>; text: string },
  x: number,
) {
  assertEquals<unknown>(json.publicSignals, signalsFor(x), text);
  assert(await verify(fixture().key, json.publicSignals, json.proof));
}

export async function resultOf(server: Awaited<ReturnType<typeof startServer>>, id: string) {
  await until(async () => (await server.call(`/jobs/${id}`)).json.status !== "pending");
  return await server.call(`/jobs/${id}`);
}

/** A copy of the fixture's key to serve, and to overwrite in place. */
export function scratchKey() {
  const folder = scratchFolder();
  const path = folder.file("circuit.zkey");
  const restore = () => Deno.writeFileSync(path, Deno.readFileSync(fixturePath("circuit.zkey")));
  restore();
  return {
    keys: { "circuits.determinant.zkey": path },
    restore,
    /** With a key of another set-up, padded or cut by `growth` bytes. */
    overwrite(growth = 0) {
      const other = fixture().zkey;
      // gamma and delta change places, so the file is well formed but no old proof verifies.
      const header = sectionOf(other, 2);
      const [gamma, delta] = [header.subarray(340, 468), header.subarray(532, 660)];
      const kept = gamma.slice();
      gamma.set(delta);
      delta.set(kept);
      assert(kept.some((byte, i) => byte !== gamma[i]));
      Deno.writeFileSync(path, other);
      Deno.truncateSync(path, other.length + growth);
    },
    [Symbol.dispose]: folder[Symbol.dispose],
  };
}

/** The fixture's key with δ = γ, as it is straight after a setup. */
export function uncontributedKey() {
  const { zkey } = fixture();
  const header = sectionOf(zkey, 2);
  header.set(header.subarray(340, 468), 532);
  return zkey;
}

/** The fixture's key as if for another circuit of the same size: two private signals change places. */
export function staleKey() {
  const { zkey } = fixture();
  const points = sectionOf(zkey, 8);
  const first = points.slice(0, 64);
  points.copyWithin(0, 64, 128).set(first, 64);
  return zkey;
}

function sectionOf(zkey: Uint8Array, wanted: number) {
  const view = new DataView(zkey.buffer, zkey.byteOffset);
  let at = 12;
  while (view.getUint32(at, true) !== wanted) at += 12 + view.getUint32(at + 4, true);
  return zkey.subarray(at + 12);
}
