/** How a command is told which queue to use. */
import { InputError } from "../../src/gpu/errors.ts";
import type { QueueAddress } from "../../src/service/mod.ts";
import { readText } from "../../src/workloads/host/files.ts";
import type { Flags } from "../lib/arguments.ts";

export const URL_VARIABLE = "KILN_REDIS_URL";
export const QUEUE_FLAGS = { redis: "value", ca: "value", queue: "value" } as const;

const MAX_CERTIFICATE_BYTES = 1 << 20;

export async function addressIn(
  { redis, ca, queue }: Flags<typeof QUEUE_FLAGS>,
): Promise<QueueAddress> {
  const url = redis ?? Deno.env.get(URL_VARIABLE);
  if (!url) throw new InputError(`name a Redis server in ${URL_VARIABLE} or with --redis`);
  return { url, ca: ca && await readText(ca, MAX_CERTIFICATE_BYTES), queue };
}
