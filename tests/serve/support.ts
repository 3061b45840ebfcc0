import { assert, assertEquals } from "@std/assert";
import { verify } from "../../src/groth16/verify/verify.ts";
import { readLines } from "../../tasks/lib/terminal.ts";
import { inputFor, signalsFor } from "../groth16/pipeline/support.ts";
import { fixture } from "../groth16/support.ts";
import { startTask } from "../support/tasks.ts";

interface ServerOptions {
  file?: string;
  keys?: Record<string, unknown>;
  env?: Record<string, string>;
}

/** Runs the `serve` task on a free port of loopback. */
export async function startServer(
  { file = "tasks/serve/server.toml", keys, env = {} }: ServerOptions = {},
) {
  const settings = Object.entries({ port: 0, ...keys }).flatMap((
    entry,
  ) => ["--set", entry.join("=")]);
  const child = startTask(["serve", file, "--json", ...settings], {
    env: { KILN_TOKEN: "", KILN_REDIS_URL: "", ...env },
  });
  await child.stdin.close();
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
      terminate();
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
