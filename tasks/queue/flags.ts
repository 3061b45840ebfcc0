/** How a command is told which queue to use. */
import { InputError, KilnError } from "../../src/gpu/errors.ts";
import type { Flags } from "../lib/arguments.ts";
import { readText } from "../lib/files.ts";
import { connect, describeRedisError, parseRedisUrl, URL_VARIABLE } from "./connection.ts";
import { Store } from "./store.ts";

export const QUEUE_FLAGS = { redis: "value", ca: "value", queue: "value" } as const;

const MAX_CERTIFICATE_BYTES = 1 << 20;

export async function openStore(
  { redis, ca, queue = "proofs" }: Flags<typeof QUEUE_FLAGS>,
): Promise<Store> {
  const url = redis ?? Deno.env.get(URL_VARIABLE);
  if (!url) throw new InputError(`name a Redis server in ${URL_VARIABLE} or with --redis`);
  if (!/^[\w.-]{1,64}$/.test(queue)) {
    throw new InputError("--queue takes up to 64 letters, digits, dots, dashes and underscores");
  }
  const options = parseRedisUrl(url, ca && await readText(ca, MAX_CERTIFICATE_BYTES));
  return new Store(await connect(options), queue);
}

/** Cuts an error of Redis's down to what is safe to show. */
export function throwSafely(error: unknown): never {
  throw error instanceof KilnError ? error : new KilnError(`Redis: ${describeRedisError(error)}`);
}
